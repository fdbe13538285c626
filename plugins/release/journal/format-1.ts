// Reads the journals of hoe 1.0.
import { withoutCredentials } from "#internal";
import type { Edit, Plan, Release, UploadSettings } from "../plan/types.js";
import type { Intent } from "../request.js";
import { type Journal, newJournal, stepId, type StepState } from "./journal.js";

interface Item {
  name: string;
  version: string;
  folder: string;
  tag: string | null;
  ownsTag: boolean;
  distTag: string;
  tarball: string | null;
  integrity: string | null;
  notes: string;
  upload: "none" | "unsure" | "staged" | "done";
}

export interface Format1 {
  version: 1;
  /** As in `hoe -r release minor --preid beta`. */
  command: string;
  settings: UploadSettings;
  branch: string | null;
  remotes: string[];
  base: string | null;
  message: string | null;
  edits: Edit[];
  /** `base`, until the bump is committed. */
  commit: string | null;
  /** A git command that takes locks was running. */
  isInGit: boolean;
  items: Item[];
  /** The ids of the finished steps, which are those of today. `NAME was out` marks a release that needed no hooks. */
  done: string[];
}

function intentOf(command: string, [first]: Item[]): Intent {
  const after = (pattern: RegExp): string | undefined => pattern.exec(command)?.[1];
  return {
    level: after(/ release ([^\s=-][^\s=]*)(?: |$)/),
    preid: after(/ --preid (\S+)/),
    version: command.includes(" VERSION=") ? first?.version : undefined,
    pre: after(/ PRE=(\S+)/),
  };
}

function planOf(old: Format1): Plan {
  const releases = old.items.map(({ name, folder, version, tag, ownsTag, distTag, notes }): Release => ({
    name,
    folder,
    version,
    from: null,
    previous: null,
    work: "publish",
    isPlaceholder: false,
    scripts: ["publish", "postpublish"],
    tag,
    isTagNew: ownsTag && tag !== null,
    registry: null,
    distTag,
    configuredTag: null,
    notes,
    runsHooks: !old.done.includes(`${name} was out`),
  }));
  const { edits, message, base, branch, settings } = old;
  return {
    intent: intentOf(old.command, old.items),
    isRecursive: old.command.startsWith("hoe -r "),
    releases,
    edits,
    message,
    base,
    branch,
    remotes: old.remotes.map((name) => ({ name: withoutCredentials(name), branch })),
    forge: null,
    upload: { ...settings, registry: settings.registry && withoutCredentials(settings.registry) },
  };
}

export function fromFormat1(old: Format1): Journal {
  const isShipping = old.items.some(({ upload }) => upload !== "none");
  const journal = newJournal(planOf(old), Object.fromEntries(old.done.map((id) => [id, "done"])));
  const { steps, made } = journal;
  // It did not say which git command was running. `started` has the locks of any of them cleared.
  const inGit: StepState = old.isInGit ? "started" : "failed";
  if (isShipping) for (const { name } of journal.plan.remotes) steps[`push ${name}`] ??= inGit;
  else Object.assign(steps, { edit: "done", commit: inGit, tag: inGit });
  if (old.commit !== null && old.commit !== old.base) made.commit = old.commit;
  for (const item of old.items) {
    if (item.upload !== "none") steps[stepId(item, "upload")] = item.upload;
    if (item.tarball && item.integrity) made.tarballs[item.name] = { file: item.tarball, integrity: item.integrity };
  }
  return { ...journal, phase: isShipping ? "shipping" : "preparing" };
}
