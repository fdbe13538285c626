/** In order of preference. */
const STEMS = {
  readme: ["readme"],
  history: ["history", "changelog", "changes", "news", "releasenotes", "release-notes", "release_notes", "releases"],
};
const ENDINGS = ["md", "markdown", "rdoc", "txt", "", "mdown", "mkd", "text", "yml", "yaml"];
const LANGUAGE_AND_ENDING = /^(?:([._-][a-z]{2,3}(?:[_-][a-z]{2,4})?)(?=\.))?(?:\.([a-z]+))?$/;

/**
 * Picks the README or the History from a folder's file names. One that is `listed` in the manifest is preferred. A
 * translation, such as README.ja.md, is taken only when there is nothing else.
 */
export function chooseDocument(kind: keyof typeof STEMS, names: string[], listed: string[] = []): string | undefined {
  const ranked = names.flatMap((name) => {
    const stem = STEMS[kind].findIndex((each) => name.toLowerCase().startsWith(each));
    const tail = name.toLowerCase().slice(STEMS[kind][stem]?.length);
    const parts = LANGUAGE_AND_ENDING.exec(tail);
    const [, language, ending = ""] = parts ?? [];
    if (stem < 0 || !parts || !ENDINGS.includes(ending)) return [];
    const foreign = language ? (/^.en/.test(language) ? 1 : 2) : 0;
    const place = listed.includes(name) ? listed.indexOf(name) : listed.length;
    return [{ name, rank: [foreign, place, stem, ENDINGS.indexOf(ending)] }];
  });
  const compare = (one: number[], other: number[]): number =>
    one.map((value, at) => value - (other[at] ?? 0)).find(Boolean) ?? 0;
  return ranked.sort((one, other) => compare(one.rank, other.rank) || (one.name < other.name ? -1 : 1))[0]?.name;
}
