import { HoeError, type Spec, toMarkdown } from "hoe-ts";

export interface Announcement {
  /** `name version Released`. */
  title: string;
  /** In Markdown. */
  body: string;
}

export function announcementOf(spec: Spec): Announcement {
  const { name, version, changes, historyFile = "" } = spec;
  if (!version) throw new HoeError("There is no version to announce. Add one to package.json.");
  const urls = Object.entries(spec.urls).map(([label, url]) => `* ${label}: <${url.replace(/^git\+/, "")}>`);
  const parts = [
    `${name} version ${version} has been released!`,
    urls.join("\n"),
    spec.description,
    changes && `Changes:\n\n${toMarkdown(changes, historyFile)}`,
    spec.postInstallMessage,
  ];
  return { title: `${name} ${version} Released`, body: `${parts.filter(Boolean).join("\n\n")}\n` };
}
