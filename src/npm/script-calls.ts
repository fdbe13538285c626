// Reads what package.json's scripts would start, without running them.

/** The commands of a script's text, each as its words. */
export function commandsIn(text: string): string[][] {
  return text.split(/[;&|\n()]+/).map((command) =>
    command
      .trim()
      .split(/\s+/)
      .map((word) => word.replace(/["']/g, "")),
  );
}

/** The scripts that a command starts, through a package manager or npm-run-all. */
function scriptsCalledBy(words: string[]): string[] {
  const at = words.findIndex((word) => /^(?:npm|pnpm|yarn|bun|hoe|node|run-[sp]|npm-run-all2?)$/.test(word));
  const [runner = "", ...rest] = at < 0 ? [] : words.slice(at);
  // Those run another package's script.
  if (rest.some((word) => /^(?:-[wrCF]|--(?:workspaces?|filter|prefix|cwd|recursive))(?:=|$)/.test(word))) return [];
  if (runner === "node") return rest[0] === "--run" ? rest.slice(1, 2) : [];
  const names = rest.filter((word) => !word.startsWith("-") && word !== "run" && word !== "run-script");
  return /^(?:hoe|run-|npm-run-all)/.test(runner) ? names : names.slice(0, 1);
}

/** In npm-run-all's globs, `*` stops at a colon and `**` does not. */
function namesFor(pattern: string, scripts: Record<string, string>): string[] {
  if (!pattern.includes("*")) return [pattern];
  const source = pattern.replace(/\*+|\W/g, (part) => (part === "*" ? "[^:]*" : part[0] === "*" ? ".*" : `\\${part}`));
  return Object.keys(scripts).filter((name) => new RegExp(`^${source}$`).test(name));
}

/** The names in `starts`, and those of all the scripts that they lead to. */
export function scriptsReached(scripts: Record<string, string>, starts: string[]): Set<string> {
  const reached = new Set(starts);
  for (const name of reached) {
    const called = typeof scripts[name] === "string" ? commandsIn(scripts[name]).flatMap(scriptsCalledBy) : [];
    for (const next of called.flatMap((pattern) => namesFor(pattern, scripts)))
      for (const event of [`pre${next}`, next, `post${next}`]) reached.add(event);
  }
  return reached;
}

/** The options before a verb, each perhaps with a value. */
const OPTIONS = String.raw`(?: -\S+(?: (?!-|run |stash )\S+)?)*`;
const RELEASE_ACTIONS = {
  publish: new RegExp(
    `(?:^| )(?:(?:npm|pnpm|bun|lerna|changeset|yarn)${OPTIONS}(?: stage)? publish|hoe(?: -r)? release)(?: |$)` +
      "|^(?:npx )?(?:np|release-it|semantic-release|clean-publish)(?: |$)",
  ),
  push: new RegExp(`(?:^| )git${OPTIONS} push(?: |$)`),
  "change the version": /(?:^| )(?:(?:changeset|lerna) version|hoe(?: -r)? bump|standard-version)(?: |$)/,
};

/** What a command does that only a release should: publish, push, or change the version. */
export function releaseActionIn(line: string): string | undefined {
  if (/--dry-run|--without-publish/.test(line)) return undefined;
  return Object.entries(RELEASE_ACTIONS).find(([, pattern]) => pattern.test(line))?.[0];
}

/** Whether a script leads to such a command. */
export function leadsToReleaseAction(scripts: Record<string, string>, name: string): boolean {
  const commands = [...scriptsReached(scripts, [name])].flatMap((each) => commandsIn(String(scripts[each] ?? "")));
  return commands.some((words) => releaseActionIn(words.join(" ")) !== undefined);
}
