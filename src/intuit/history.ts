export interface HistoryEntry {
  version: string;
  date: string | null;
  text: string;
}

/** Reads entries that start with a heading such as `=== 1.2.0 / 2026-01-31`. */
export function parseHistory(text: string): { entries: HistoryEntry[]; latest: HistoryEntry | undefined } {
  const headings = [...text.matchAll(/^[=#]+ +(\d+\.\d+\.\d+\S*)(?: \/ (\d{4}-\d\d-\d\d))?/gm)];
  const entries = headings.map(({ 1: version = "", 2: date = null, index }, at) => ({
    version,
    date,
    text: text.slice(index, headings[at + 1]?.index).trim(),
  }));
  return { entries, latest: entries[0] };
}
