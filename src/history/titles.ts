// The subheadings that changelogs usually have, for a kind of change that a file's own commits do not settle.

/** A conventional type, or `breaking` or `other`. In the order in which their sections usually stand. */
const SYNONYMS: Record<string, RegExp> = {
  breaking: /breaking|major|incompatib|破坏|不兼容|破壊的/i,
  feat: /feature|enhancement|\badd(?:ed|itions)|\bnew\b|minor|新功能|新增|特性|機能|기능|nouveaut|fonctionnalit|\bneue?\b|funcionalidad|novidades|нов/i,
  fix: /fix|\bbugs?\b|patch|修复|修正|수정|correc|fehler|behoben|исправ/i,
  perf: /perf/i,
  deps: /dependenc/i,
  revert: /revert/i,
  refactor: /refactor/i,
  docs: /\bdoc/i,
  build: /\bbuild/i,
  types: /\btypes\b/i,
  chore: /chore/i,
  examples: /example/i,
  test: /\btest/i,
  style: /\bstyle/i,
  ci: /\bci\b|continuous/i,
  other: /other|misc|(?<!\w )chang(?:ed|es)$|\bupdates$|其他/i,
};

export const rankOf = (type: string): number => [...Object.keys(SYNONYMS), type].indexOf(type);

/** Whether a subheading is for a type. One for security fixes is never for an ordinary fix. */
export function isTitleFor(type: string, heading: string): boolean {
  const isSpecial = /security|deprecat/i.test(heading) || (type !== "breaking" && SYNONYMS.breaking?.test(heading));
  return !isSpecial && Object.hasOwn(SYNONYMS, type) && SYNONYMS[type]?.test(heading.replace(/[*:]+$/, "")) === true;
}

export interface Family {
  /** Matches one of its subheadings, or its line that compares two versions. */
  sign: RegExp;
  titles: Record<string, string>;
  /** It lists a breaking change under its own type too. */
  repeatsBreaking?: boolean;
  /** Its list of breaking changes stands last, a level deeper, and its items have this mark. */
  breakingMark?: string;
}

const FAMILIES: Family[] = [
  {
    // changesets
    sign: /(?:major|minor|patch) changes/i,
    titles: { breaking: "Major Changes", feat: "Minor Changes", fix: "Patch Changes", other: "Patch Changes" },
  },
  {
    // changelogen
    sign: /^\[compare changes\]/,
    titles: {
      breaking: "⚠️ Breaking Changes",
      feat: "🚀 Enhancements",
      perf: "🔥 Performance",
      fix: "🩹 Fixes",
      refactor: "💅 Refactors",
      docs: "📖 Documentation",
      build: "📦 Build",
      types: "🌊 Types",
      chore: "🏡 Chore",
      examples: "🏀 Examples",
      test: "✅ Tests",
      style: "🎨 Styles",
      ci: "🤖 CI",
      other: "Other Changes",
    },
    repeatsBreaking: true,
    breakingMark: "⚠️  ",
  },
  {
    // conventional-changelog, and the tools that are built on it
    sign: /\b(?:features|fixes)\b/i,
    titles: {
      breaking: "⚠ BREAKING CHANGES",
      feat: "Features",
      fix: "Bug Fixes",
      perf: "Performance Improvements",
      deps: "Dependencies",
      revert: "Reverts",
      refactor: "Code Refactoring",
      docs: "Documentation",
      build: "Build System",
      chore: "Miscellaneous Chores",
      test: "Tests",
      style: "Styles",
      ci: "Continuous Integration",
      other: "Other Changes",
    },
    repeatsBreaking: true,
  },
  {
    // Keep a Changelog
    sign: /\b(?:added|changed|fixed|removed|security)\b/i,
    titles: { breaking: "Changed", feat: "Added", fix: "Fixed", other: "Changed" },
  },
];

/** The first family that any of the subheadings shows. Each is more particular than the next. */
export function familyOf(headings: string[]): Family | undefined {
  return FAMILIES.find(({ sign }) => headings.some((heading) => sign.test(heading)));
}

export const PLAIN_TITLES: Record<string, string> = {
  breaking: "Breaking Changes",
  feat: "Features",
  fix: "Fixes",
  other: "Other Changes",
};
