import { diffArrays } from "diff";

/** What one side did to a text: the lines that it removed, and those that it put before each line. */
function changesTo(base: string[], side: string[]): { removed: Set<number>; added: Map<number, string[]> } {
  const [removed, added] = [new Set<number>(), new Map<number, string[]>()];
  let [at, start] = [0, 0];
  for (const part of diffArrays(base, side)) {
    if (part.added) added.set(start, [...(added.get(start) ?? []), ...part.value]);
    else for (const end = at + part.value.length; at < end; at++) if (part.removed) removed.add(at);
    if (!part.added && !part.removed) start = at;
  }
  return { removed, added };
}

/**
 * Lays someone's edits of a drafted History over a newer draft. Unlike git, it takes changes to neighbouring lines, as
 * when one item is reworded and another is added below it. Gives `undefined` if both have changed the same line.
 */
export function mergeLines(base: string, redrafted: string, edited: string): string | undefined {
  const lines = (text: string): string[] => text.split(/(?<=\n)/);
  const before = lines(base);
  const [ours, theirs] = [changesTo(before, lines(redrafted)), changesTo(before, lines(edited))];
  if ([...ours.removed].some((at) => theirs.removed.has(at))) return undefined;
  const kept = (at: number): string[] =>
    ours.removed.has(at) || theirs.removed.has(at) ? [] : before.slice(at, at + 1);
  const added = (at: number): string[] => {
    const [mine = [], other = []] = [ours.added.get(at), theirs.added.get(at)];
    // A line that replaces this one stays nearest to it.
    return theirs.removed.has(at) ? [...mine, ...other] : [...other, ...mine];
  };
  return Array.from({ length: before.length + 1 }, (_, at) => [...added(at), ...kept(at)].join("")).join("");
}
