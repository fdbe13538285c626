// Some entry points are loaded only by another tool, which brings itself and its globals along.

export const HOST_REMEDY = "Declare it as an optional peer, in peerDependenciesMeta.";

/** A message of Node's about a global that a test runner defines. */
export const RUNNER_GLOBAL =
  /^(?:expect|describe|it|test|suite|(?:before|after)(?:Each|All)?|jest|vi|jasmine|mocha|chai|cy|QUnit) is not defined/;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z\d]+/g) ?? [];

/** Whether a subpath is named for a package, as `./vitest` is for `vitest` and `./jest-globals` for `@jest/globals`. */
export function isNamedFor(subpath: string, name: string): boolean {
  const own = wordsOf(subpath);
  const [first] = wordsOf(name);
  return (
    first !== undefined &&
    (name.startsWith("@") ? own.includes(first) : wordsOf(name).every((word) => own.includes(word)))
  );
}
