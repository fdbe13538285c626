import { formatTable } from "hoe-ts";
import type { Journal } from "./journal.js";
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

export const howToFinish = (journal: Journal): string =>
  `${progressReport(journal)}\nTo finish, run: ${journal.command}`;
