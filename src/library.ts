// oxlint-disable-next-line import/default -- It has `export =`.
import loaders from "./loaders.cjs";

/** Loads a library at its first use. */
export function library<Name extends keyof typeof loaders>(name: Name): ReturnType<(typeof loaders)[Name]> {
  return loaders[name]() as ReturnType<(typeof loaders)[Name]>;
}
