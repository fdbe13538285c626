// What one commit's message says.

/** One thing that a commit says it did. */
export interface Change {
  /** `chore` is work that users do not see. `other` is a commit that follows no convention. */
  kind: "breaking" | "feature" | "fix" | "other" | "chore";
  text: string;
}

export interface Commit {
  message: string;
  hash?: string | undefined;
  author?: string | undefined;
}

/** An issue or pull request that a commit's body names, as `#12` or `owner/name#12`. */
export interface Reference {
  id: string;
  closes: boolean;
}

/** A change, with the parts that a History may show. One that no commit made has only its kind and text. */
export interface CommitChange extends Change {
  commit?: string | undefined;
  author?: string | undefined;
  /** A conventional commit's type, in lower case. */
  type?: string | undefined;
  scope?: string | undefined;
  /** The first line, less type and scope. */
  subject?: string;
  /** What stands after `BREAKING CHANGE:`, with its line ends. */
  footer?: string | undefined;
  references?: Reference[];
  /** It only moves a dependency, as the bots for that do. */
  isUpdate?: boolean;
  /** A squash merge lists it, and has a conventional subject of its own besides. */
  isPart?: boolean;
}

/** Nothing that a History needs lies further into a message. */
const MAX_MESSAGE = 50_000;
const CONVENTIONAL = /^([a-z][a-z\d]{1,11})(?:\(([^()]{1,100})\))?(!)?: +(\S.*)/i;
const KINDS: [RegExp, Change["kind"]][] = [
  [/^feat(?:ure)?$/i, "feature"],
  [/^(?:fix|perf|revert|deps)$/i, "fix"],
  [/^(?:build|chore|ci|docs|refactor|style|tests?)$/i, "chore"],
];
const MARKS: Record<string, Change["kind"]> = { "!": "breaking", "+": "feature", "*": "feature", "-": "fix" };
const FOOTER = /^(?:\* )?BREAKING[ -]CHANGES?: */;
/** git's trailers have a hyphen in their names. `Note: …` is rather a sentence of the footer. */
const TRAILER =
  /^(?:[A-Za-z]+(?:-[A-Za-z]+)+: |(?:refs?|see|close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +(?:[\w./-]*#\d|https?:)|-{5,}$|\(cherry picked)/i;
const BOT = /dependabot|renovate|greenkeeper|depfu|snyk-bot/i;
const UPDATE = /^(?:bump \S+ from \S+ to \S|bump the \S+ group|update dependency \S+ to \S|lock file maintenance)/i;

/** The pull request that a forge has noted at the end of a subject: `#12`, or GitLab's `!12`. */
export function splitPull(subject: string): { words: string; pull: string | undefined } {
  const [noted = "", pull] = / \(([#!]\d{1,9})\)$/.exec(subject) ?? [];
  return { words: subject.slice(0, subject.length - noted.length), pull };
}

const kindOf = (type = ""): Change["kind"] | undefined => KINDS.find(([pattern]) => pattern.test(type))?.[1];

/** Each footer runs to the next trailer, or to the end. */
function footerIn(body: string[]): string | undefined {
  const footers = body.flatMap((line, at) => {
    if (!FOOTER.test(line)) return [];
    const end = body.findIndex((other, later) => later > at && (FOOTER.test(other) || TRAILER.test(other)));
    return [line.replace(FOOTER, ""), ...body.slice(at + 1, end < 0 ? undefined : end)].join("\n").trim();
  });
  return footers.length > 0 ? footers.join("\n\n") : undefined;
}

function referencesIn(body: string[]): Reference[] {
  const found = new Map<string, boolean>();
  for (const line of body) {
    const verb = line.search(/\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +[\w./-]{0,200}#\d/i);
    for (const { 0: id, index } of line.matchAll(/(?<![\w/&.-])(?:[\w.-]{1,100}\/[\w.-]{1,100})?#\d{1,9}\b/g))
      found.set(id, found.get(id) || (verb >= 0 && index > verb));
  }
  return [...found].map(([id, closes]) => ({ id, closes }));
}

function changeOf(head: string, body: string[]): CommitChange {
  const [, written, scope, bang, words] = CONVENTIONAL.exec(head) ?? [];
  const footer = footerIn(body);
  const isBreaking = bang !== undefined || footer !== undefined;
  const type = written?.toLowerCase() ?? (head.startsWith('Revert "') ? "revert" : undefined);
  const subject = words ?? head;
  // A word such as "Note:" or "parser:" may be no type at all, so it stays in the text.
  const line = written && (kindOf(written) || isBreaking) ? `${scope ? `${scope}: ` : ""}${subject}` : head;
  return {
    kind: isBreaking ? "breaking" : (kindOf(written) ?? "other"),
    text: footer
      ? `${line} (${footer
          .split("\n")
          .map((each) => each.trim())
          .filter(Boolean)
          .join(" ")})`
      : line,
    type,
    scope,
    subject,
    footer: footer || undefined,
    references: referencesIn(body),
  };
}

/** Hoe's own convention: a line that starts with `! `, `+ `, `* ` or `- `. */
function markedIn(head: string, body: string[]): CommitChange[] {
  const marked = (line: string): CommitChange[] => {
    const kind = line[1] === " " ? MARKS[line[0] ?? ""] : undefined;
    return kind ? [{ kind, text: line.slice(2).trim() }] : [];
  };
  // Under an unmarked subject, "-" and "*" are ordinary bullets.
  return (marked(head).length > 0 ? [head, ...body] : body.filter((line) => /^[!+]/.test(line))).flatMap(marked);
}

/** The conventional commits that a squash merge lists: as a forge's bullets, or as `git merge --squash` indents them. */
function splitSquash(head: string, body: string[]): { own: string[]; parts: CommitChange[] } {
  const { pull } = splitPull(head);
  const isByGit = head.startsWith("Squashed commit of the following");
  if (!isByGit && !pull && CONVENTIONAL.test(head)) return { own: body, parts: [] };
  const lines = isByGit ? body.map((line) => (/^commit \w{40}/.test(line) ? "-----" : line.trim())) : body;
  const subjectOf = (line: string): string | undefined => (isByGit ? line : /^[*-] (.*)/.exec(line)?.[1]);
  const starts = lines.flatMap((line, at) => (kindOf(CONVENTIONAL.exec(subjectOf(line) ?? "")?.[1]) ? [at] : []));
  const parts = starts.map((start, at) => {
    const subject = subjectOf(lines[start] ?? "") ?? "";
    return changeOf(
      pull && !splitPull(subject).pull ? `${subject} (${pull})` : subject,
      lines.slice(start + 1, starts[at + 1]),
    );
  });
  return { own: lines.slice(0, starts[0]), parts };
}

function readMessage(head: string, body: string[]): CommitChange[] {
  const { own, parts } = splitSquash(head, body);
  const whole = changeOf(head, own);
  if (whole.kind === "other") {
    const listed = parts.length > 0 ? parts : markedIn(head, body);
    return listed.length > 0 || head === "" ? listed : [whole];
  }
  // A pull request is often named after its first commit, whose footer is then the whole's.
  const twin = parts.find(({ subject }) => subject === whole.subject);
  const main = twin?.kind === "breaking" && !whole.footer ? { ...twin, type: whole.type } : whole;
  const others = parts.filter((part) => part.subject !== whole.subject).map((part) => ({ ...part, isPart: true }));
  return [{ ...main, references: referencesIn(body) }, ...others];
}

/** Reads a commit: as a conventional commit or a squash of some, else by Hoe's marks, else as plain words. */
export function readCommit({ message, hash, author }: Commit): CommitChange[] {
  const [head = "", ...body] = message
    .slice(0, MAX_MESSAGE)
    .trim()
    .split("\n")
    .map((line) => line.trimEnd());
  // A bot quotes the dependency's own release notes, footers and all.
  const isByBot = BOT.test(author ?? "");
  return readMessage(head, isByBot ? [] : body).map((change) => ({
    ...change,
    commit: hash,
    author,
    isUpdate: isByBot || UPDATE.test(change.subject ?? ""),
  }));
}

export function changesIn(message: string): Change[] {
  return readCommit({ message }).map(({ kind, text }) => ({ kind, text }));
}
