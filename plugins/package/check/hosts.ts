// Some entry points are loaded only by another tool, which brings itself and its globals along.

import { requiredPeers } from "../linking.js";
import type { Unpacked } from "../unpacked.js";
import { type Graph, isAtLoad } from "./graph.js";

export const HOST_REMEDY = "Declare the tool that loads it as an optional peer, in peerDependenciesMeta.";

/** Tools that load plugins. A subpath that imports one is for that tool to load. */
const TOOL =
  /^(?:vite|vitest|webpack|rollup|rolldown|esbuild|eslint|prettier|postcss|tailwindcss|typescript|jest|mocha|cypress|astro|next|nuxt|metro|expo|@(?:babel|nuxt|jest|rspack|expo|angular-devkit|schematics|playwright|storybook)\/.*)$/;
const MOBILE = /^(?:react-native|expo|expo-modules-core)(?:\/|$)/;

/** A framework that compiles a library's files together with its user's, who has it already. */
export const isFramework = (name: string): boolean =>
  MOBILE.test(name) || /^(?:svelte|vue|react|solid-js|@sveltejs\/kit)$/.test(name);

/** A message of Node's about a global that a test runner defines. */
export const RUNNER_GLOBAL =
  /^(?:expect|describe|it|test|suite|(?:before|after)(?:Each|All)?|jest|vi|jasmine|mocha|chai|cy|QUnit) is not defined/;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z\d]+/g) ?? [];

/** Whether a subpath is named for a package, as `./vitest` is for `vitest` and `./jest-globals` for `@jest/globals`. */
function isNamedFor(subpath: string, name: string): boolean {
  const own = wordsOf(subpath);
  const [first] = wordsOf(name);
  return (
    first !== undefined &&
    (name.startsWith("@") ? own.includes(first) : wordsOf(name).every((word) => own.includes(word)))
  );
}

/** Whether a subpath, as a key of `exports`, is one that only the package `name` loads. */
export function isHostOf(subpath: string, name: string): boolean {
  return subpath !== "" && subpath !== "." && (isNamedFor(subpath, name) || TOOL.test(name));
}

/** Why an entry point is only ever loaded by a bundler, if it is. */
export function bundlerFor(entryFile: string, unpacked: Unpacked, graph: Graph): string | undefined {
  const { pkg, files } = unpacked;
  const loaded = [...graph.reach([{ file: entryFile }], isAtLoad)];
  const imported = loaded.flatMap((file) =>
    graph
      .edgesOf(file)
      .filter((edge) => isAtLoad(edge.import))
      .map((edge) => edge.import.specifier),
  );
  if ([...requiredPeers(unpacked), ...imported].some((name) => MOBILE.test(name)) || MOBILE.test(pkg.name))
    return "React Native's bundler loads it";
  if (
    imported.some((name) => /^\$app\/|\.(?:svelte|vue|s?css|less|png|svg)$/.test(name)) ||
    loaded.some((file) => /\.svelte(?:\.js)?$/.test(file))
  )
    return "it needs a bundler";
  if (graph.starts.some(({ file, isForFramework }) => file === entryFile && isForFramework))
    return "its framework's compiler loads it";
  // A build that was forgotten looks the same, but for a script that would have made it.
  const isBuilt = [...files].some((file) => /\.[cm]?js$/.test(file)) || !/^$|--noEmit/.test(pkg.scripts?.build ?? "");
  return /\.tsx?$/.test(entryFile) && !isBuilt && requiredPeers(unpacked).length > 0
    ? "it ships as source, for its framework to compile"
    : undefined;
}
