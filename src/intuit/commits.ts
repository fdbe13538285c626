/** One thing that a commit says it did. */
export interface Change {
  /** `chore` is work that users do not see. `other` is a commit that follows no convention. */
  kind: "breaking" | "feature" | "fix" | "other" | "chore";
  text: string;
}

/** A change, with the commit that made it. */
export interface CommitChange extends Change {
  commit?: string;
}

const CONVENTIONAL = /^([a-z]{2,12})(?:\(([^()]{1,100})\))?(!)?: +(\S.*)/i;
const KINDS: [RegExp, Change["kind"]][] = [
  [/^feat(?:ure)?$/i, "feature"],
  [/^(?:fix|perf|revert|deps)$/i, "fix"],
  [/^(?:build|chore|ci|docs|refactor|style|tests?)$/i, "chore"],
];
const MARKS: Record<string, Change["kind"]> = { "!": "breaking", "+": "feature", "*": "feature", "-": "fix" };

/** Reads a commit's message: as a conventional commit, else by Hoe's marks, else as plain words. */
export function changesIn(message: string): Change[] {
  const [subject = "", ...body] = message
    .trim()
    .split("\n")
    .map((line) => line.trimEnd());
  const [, type = "", scope, bang, words = ""] = CONVENTIONAL.exec(subject) ?? [];
  const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1];
  const footer = body
    .map((line) => /^BREAKING[ -]CHANGES?: *(.*)/.exec(line)?.[1])
    .find((found) => found !== undefined);
  if (kind || bang || footer !== undefined) {
    const text = type ? `${scope ? `${scope}: ` : ""}${words}` : subject;
    const isBreaking = bang || footer !== undefined;
    return [{ kind: isBreaking ? "breaking" : (kind ?? "other"), text: footer ? `${text} (${footer})` : text }];
  }
  const marked = (line: string): Change[] => {
    const mark = line[1] === " " ? MARKS[line[0] ?? ""] : undefined;
    return mark ? [{ kind: mark, text: line.slice(2).trim() }] : [];
  };
  // Under an unmarked subject, "-" and "*" are ordinary bullets.
  const lines = marked(subject).length > 0 ? [subject, ...body] : body.filter((line) => /^[!+]/.test(line));
  const changes = lines.flatMap(marked);
  return changes.length > 0 || subject === "" ? changes : [{ kind: "other", text: subject }];
}
