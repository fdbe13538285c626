// Turns what another package manager's settings say into npm's keys.
import { HoeError } from "../../errors.js";
import type { Env } from "../../host/host.js";
import type { NpmKeys } from "./manager.js";

export const textOf = (value: unknown): string | undefined =>
  typeof value === "string" && value !== "" ? value : undefined;

/** The entries that have a text. */
export function keysOf(entries: Record<string, unknown>): NpmKeys {
  return Object.fromEntries(Object.entries(entries).filter(([, value]) => textOf(value))) as NpmKeys;
}

/** Fills in `${NAME}`, `${NAME-fallback}` and `${NAME:-fallback}`. Gives `undefined` if a variable is missing. */
export function expand(value: unknown, env: Env): string | undefined {
  let isWhole = true;
  const text = textOf(value)?.replace(/\$\{(\w+)(?:(:?)-([^}]*))?\}/g, (_, name: string, colon, fallback?: string) => {
    const found = (colon && env[name] === "" ? undefined : env[name]) ?? fallback;
    isWhole &&= found !== undefined;
    return found ?? "";
  });
  return isWhole ? text : undefined;
}

/** A registry's address. One that is set and cannot be read must not fall back to the public registry. */
export function addressOf(value: unknown, env: Env, where: string): string | undefined {
  if (value === undefined || value === null || value === "") return undefined;
  const url = expand(value, env);
  if (url && /^https?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new HoeError(
    `${where} names a registry that is no http address, or uses a variable that is not set. Correct that.`,
  );
}

/** What npm puts before the name of a registry's login. */
export function loginPrefix(url: string): string {
  const { host, pathname } = new URL(url.startsWith("//") ? `https:${url}` : url);
  return `//${host}${pathname.replace(/\/?$/, "/")}:`;
}

/** A login for a registry. `basic` is `user:password`, plain or in base64. */
export function loginKeys(url: string | undefined, { token, basic }: { token?: string; basic?: string }): NpmKeys {
  if (url === undefined) return {};
  if (token) return { [`${loginPrefix(url)}_authToken`]: token };
  return basic
    ? { [`${loginPrefix(url)}_auth`]: basic.includes(":") ? Buffer.from(basic).toString("base64") : basic }
    : {};
}
