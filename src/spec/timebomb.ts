import { HoeError } from "../errors.js";

/** `from` until `start`, `to` from `end`, and evenly between. The dates default to the ends of `now`'s year. */
export function timebomb(now: Date, from: number, to: number, end?: string | Date, start?: string | Date): number {
  const year = now.getFullYear();
  const [first, last] = [new Date(start ?? `${year}-01-01`).getTime(), new Date(end ?? `${year}-12-31`).getTime()];
  if (![from, to, first, last].every(Number.isFinite)) {
    throw new HoeError('timebomb takes two numbers, an end and a start, as in timebomb(40, 20, "2027-06-30").');
  }
  if (now.getTime() >= last) return to;
  const gone = Math.max(0, (now.getTime() - first) / (last - first));
  return Math.round((from + (to - from) * Math.min(1, last > first ? gone : 0)) * 100) / 100;
}
