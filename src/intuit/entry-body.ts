import type { Change } from "./commits.js";
import type { HistoryEntry } from "./history.js";

type Kind = Exclude<Change["kind"], "chore">;
const KINDS: Kind[] = ["breaking", "feature", "fix", "other"];

/** The subheadings of changesets, conventional-changelog and Keep a Changelog, each with how to tell it. */
const FAMILIES: [RegExp, Record<Kind, string>][] = [
  [
    /(?:major|minor|patch) changes/i,
    { breaking: "Major Changes", feature: "Minor Changes", fix: "Patch Changes", other: "Patch Changes" },
  ],
  [
    /\b(?:features|fixes)\b/i,
    { breaking: "BREAKING CHANGES", feature: "Features", fix: "Bug Fixes", other: "Other Changes" },
  ],
  [
    /\b(?:added|changed|fixed|removed|security)\b/i,
    { breaking: "Changed", feature: "Added", fix: "Fixed", other: "Changed" },
  ],
];
const HOE_TITLES: Record<Kind, [one: string, many: string]> = {
  breaking: ["major enhancement", "major enhancements"],
  feature: ["minor enhancement", "minor enhancements"],
  fix: ["bug fix", "bug fixes"],
  other: ["other change", "other changes"],
};

/** Chores are left out, unless they are all that there is. */
function sorted(changes: Change[]): [Kind, string[]][] {
  const seen = changes.some(({ kind }) => kind !== "chore")
    ? changes
    : changes.map((change) => ({ ...change, kind: "other" as const }));
  const groups = KINDS.map((kind): [Kind, string[]] => [
    kind,
    [...new Set(seen.filter((change) => change.kind === kind).map(({ text }) => text))],
  ]);
  return changes.length === 0
    ? [["other", ["No changes were recorded."]]]
    : groups.filter(([, texts]) => texts.length > 0);
}

/** An entry's body, from the line end after its heading, laid out like those of `models` (newest first). */
export function draftBody(changes: Change[], models: HistoryEntry[], usualBullet: string): string {
  const groups = sorted(changes);
  const bodies = models.slice(0, 10).map((entry) =>
    entry.text
      .split("\n")
      .slice(entry.headLines, 300)
      .map((line) => line.slice(0, 200)),
  );
  const lines = bodies.flat();
  const gap = (bodies.find((body) => body.length > 0)?.[0] ?? "") === "" ? "\n\n" : "\n";
  const bullet =
    lines.map((line) => /^\s*[*+-] +/.exec(line)?.[0]).find(Boolean) ??
    (models[0]?.style.form === "item" ? `  ${usualBullet}` : usualBullet);
  const listed = (kind: Kind, texts: string[], title = ""): string[] =>
    texts.map((text) => `${bullet}${kind === "breaking" && !/major|breaking/i.test(title) ? "Breaking: " : ""}${text}`);

  if (models[0]?.style.form === "yaml") {
    const quoted = (line: string): string =>
      /^[A-Za-z][\w ,.()/-]*\s[\w ,.()/-]*$/.test(line) ? line : JSON.stringify(line);
    const items = groups
      .flatMap(([kind, texts]) => listed(kind, texts))
      .map((line) => bullet + quoted(line.slice(bullet.length)));
    return `\n${lines.find((line) => /^\s+changes:$/.test(line)) ?? "  changes:"}\n${items.join("\n")}`;
  }
  const counted = lines.findIndex((line) => /^\s*[*-] \d+ (?:major|minor|bug|unknown|other)/.test(line));
  if (counted >= 0) {
    const inner = lines[counted + 1] === "" ? "\n\n" : "\n";
    const section = ([kind, texts]: [Kind, string[]]): string =>
      `${bullet}${texts.length} ${HOE_TITLES[kind][texts.length === 1 ? 0 : 1]}:${inner}${texts.map((text) => `  ${bullet}${text}`).join("\n")}`;
    return gap + groups.map(section).join("\n\n");
  }
  const subheadings = lines.filter((line) => /^(?:#{1,6}|={1,6}) \S/.test(line));
  const [pattern, titles] =
    subheadings.map((line) => FAMILIES.find(([family]) => family.test(line))).find(Boolean) ?? [];
  if (!pattern || !titles) return gap + groups.flatMap(([kind, texts]) => listed(kind, texts)).join("\n");

  const model = subheadings.find((line) => pattern.test(line)) ?? "";
  const inner = lines[lines.indexOf(model) + 1] === "" ? "\n\n" : "\n";
  const sections = new Map<string, string[]>();
  for (const [kind, texts] of groups)
    sections.set(titles[kind], [...(sections.get(titles[kind]) ?? []), ...listed(kind, texts, titles[kind])]);
  // The file's own spelling of a subheading may have an emoji, or be shorter.
  const headingFor = (title: string): string =>
    subheadings.find((line) => line.toLowerCase().endsWith(` ${title.toLowerCase().replace("bug ", "")}`)) ??
    `${model.split(" ")[0]} ${title}`;
  return gap + [...sections].map(([title, items]) => headingFor(title) + inner + items.join("\n")).join("\n\n");
}
