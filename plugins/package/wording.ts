export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function sizeOf(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** `scope-name-1.2.3`, as npm names a tarball. */
export const stemOf = (name: string, version: string): string =>
  `${name.replace("@", "").replace("/", "-")}-${version}`;
