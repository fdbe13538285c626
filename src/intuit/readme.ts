export interface Readme {
  text: string;
  /** The file's name, which hints at its markup. */
  file: string;
}

export interface Description {
  /** In the README's own markup. */
  text: string;
  plain: string;
}

function sectionsOf(text: string): { title: string; body: string }[] {
  const parts = text.split(/^[=#]+ +(.*)$/m).slice(1);
  return parts.flatMap((title, at) =>
    at % 2 === 0 ? [{ title: title.trim(), body: parts[at + 1]?.trim() ?? "" }] : [],
  );
}

/** The sections with these titles, joined. */
export function readDescription({ text }: Readme, titles: string[]): Description | undefined {
  const sections = sectionsOf(text);
  const named = (wanted: string): string[] =>
    sections
      .filter(({ title }) => title.replace(/:$/, "").toLowerCase() === wanted.toLowerCase())
      .map(({ body }) => body);
  const joined = titles.flatMap(named).join("\n\n");
  return joined ? { text: joined, plain: joined } : undefined;
}

/** The `label :: url` lines under the title. A bare url is `home`. */
export function readUrls({ text }: Readme): Record<string, string> {
  const urls: Record<string, string> = {};
  for (const [, label = "home", url = ""] of sectionsOf(text)[0]?.body.matchAll(
    /^[*-]? *(?:(\w+) *:: *)?<?(https?:[^\s>]+)/gm,
  ) ?? []) {
    urls[label] ??= url;
  }
  return urls;
}
