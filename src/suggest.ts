import { library } from "./library.js";

/** ` Did you mean x?` for the known names nearest to `name`, or nothing when none is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const { distance } = library("fastest-levenshtein");
  const fold = (text: string): string => text.toLowerCase().replace(/[-_]/g, "");
  const reach = Math.max(2, Math.floor(name.length / 3));
  const near = [...known]
    .map((other) => ({ other, gap: other.endsWith(`:${name}`) ? 1 : distance(fold(name), fold(other)) }))
    .filter(({ other, gap }) => gap <= reach && gap < other.length);
  const least = Math.min(...near.map(({ gap }) => gap));
  const best = near.filter(({ gap }) => gap === least).map(({ other }) => other);
  return best.length > 0 ? ` Did you mean ${best.slice(0, 3).join(" or ")}?` : "";
}
