/** The value kept under `key`, computed if this is the first time. */
export function remember<T>(memo: Map<string, unknown>, key: string, compute: () => T): T {
  if (!memo.has(key)) memo.set(key, compute());
  return memo.get(key) as T;
}
