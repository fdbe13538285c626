import { formatTable } from "hoe-ts";
import { isPastReturn, type Journal } from "./journal.js";
import type { Entry } from "./prepare.js";

/** What is about to happen, a package to a row. */
export function planTable(entries: Entry[], { remotes, branch }: Journal): string {
  const rows = [
    ["package", "version", "dist-tag", "tag", "files", "registry"],
    ...entries.map(({ item, bump, packed, published, registryUrl }) => [
      item.name,
      bump && bump.from !== bump.to ? `${bump.from} → ${bump.to}` : item.version,
      item.distTag,
      item.tag ?? "-",
      String(packed?.files.length ?? "-"),
      published ? "has it already" : registryUrl.replace(/\/\/[^/@]*@/, "//"),
    ]),
  ];
  return [
    formatTable(rows),
    ...(remotes.length > 0
      ? [`Then push ${branch ? `${branch} and ` : ""}the tag${entries.length > 1 ? "s" : ""} to ${remotes.join(", ")}.`]
      : []),
  ].join("\n");
}

const UPLOADS = {
  none: "",
  unsure: " (it may have got through)",
  staged: " (staged; approve it with npm stage approve)",
  done: "",
};

/** What is done and what is left, as far as the journal knows. */
export function progressReport({ items, remotes, done }: Journal): string {
  const afterwards = [...(remotes.length > 0 ? ["forge"] : []), "release_to", "postrelease"];
  const steps: [string, boolean][] = [
    ...items.map(({ name, version, upload }): [string, boolean] => [
      `publish ${name}@${version}${UPLOADS[upload]}`,
      upload === "done",
    ]),
    ...remotes.map((remote): [string, boolean] => [`push to ${remote}`, done.includes(`push ${remote}`)]),
    ...afterwards.map((step): [string, boolean] => [
      step === "forge" ? "forge release" : step,
      items.every(({ name }) => done.includes(`${name} ${step}`)),
    ]),
  ];
  const listed = (wanted: boolean): string =>
    steps
      .filter(([, isDone]) => isDone === wanted)
      .map(([step]) => step)
      .join(", ") || "nothing";
  return `Done: ${listed(true)}.\nLeft: ${listed(false)}.`;
}

export const idsOf = ({ items }: Journal): string => items.map(({ name, version }) => `${name}@${version}`).join(", ");

export function howToFinish(journal: Journal): string {
  // Until the upload the journal's options do not bind, and the short command would lack --registry and the like.
  const next = isPastReturn(journal)
    ? `To finish, run: ${journal.command}`
    : "To start it again, run the same command, with the same options.";
  return `${progressReport(journal)}\n${next}`;
}

export function statusOf(journal: Journal | undefined): string {
  return journal
    ? `The release of ${idsOf(journal)} is unfinished.\n${howToFinish(journal)}`
    : "There is no unfinished release.";
}
