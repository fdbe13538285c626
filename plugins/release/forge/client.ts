import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, type TaskContext } from "hoe-ts";
import { secondsToWait } from "#internal";
import type { Forge } from "./detect.js";

const REQUEST_LIMIT_MS = 30_000;
const UPLOAD_LIMIT_MS = 600_000;
/** A longer wait is left to the user: running the release again finishes it. */
const MAX_WAIT_MS = 65_000;

export interface Reply {
  status: number;
  /** The parsed JSON, if it is that. */
  body: any;
  /** The address that answered, after any redirects. */
  url: string;
  /** The next page's address. */
  next: string | undefined;
}

/** How long a rate limit lasts, by the headers of GitHub or GitLab. `undefined` when this is none. */
function waitFor({ status, headers }: Response, text: string): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const header = (name: string): string | null =>
    headers.get(`x-ratelimit-${name}`) ?? headers.get(`ratelimit-${name}`);
  if (headers.has("retry-after")) return (secondsToWait(headers) ?? 60) * 1000;
  if (header("remaining") === "0") return Math.max(1000, Number(header("reset")) * 1000 - Date.now());
  return status === 429 || /rate limit/i.test(text) ? 60_000 : undefined;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Talks to a forge's API. The token goes to that API's host and its upload host, whatever a reply says. */
export class Client {
  /** Whether a request other than a GET has been sent. */
  hasWritten = false;
  readonly #forge: Forge;
  readonly #context: TaskContext;

  constructor(forge: Forge, context: TaskContext) {
    this.#forge = forge;
    this.#context = context;
  }

  /** `target` is a path under the API or a whole address. A Blob is sent as it is, and any other body as JSON. */
  async request(method: string, target: string, body?: unknown, expected: number[] = []): Promise<Reply> {
    const { signal, info } = this.#context;
    let url = new URL(target.startsWith("/") ? this.#forge.api + target : target);
    for (let attempt = 1; ; attempt++) {
      const [response, text] = await this.#send(method, url, body);
      const { status, headers } = response;
      const wait = waitFor(response, text) ?? (status >= 500 && method === "GET" ? 500 * attempt : undefined);
      if ([301, 302, 307, 308].includes(status) && attempt < 4) {
        url = new URL(headers.get("location") ?? "", url);
      } else if (wait !== undefined && wait <= MAX_WAIT_MS && attempt < 3) {
        info(`${url.host} answered ${status}. Trying again in ${Math.ceil(wait / 1000)} s.`);
        await sleep(wait, undefined, { signal });
      } else if (response.ok || (expected.includes(status) && wait === undefined)) {
        return {
          status,
          body: parsed(text),
          url: url.origin + url.pathname,
          next: /<([^>]+)>; *rel="next"/.exec(headers.get("link") ?? "")?.[1],
        };
      } else {
        throw this.#refusal(`${method} ${url.origin}${url.pathname}`, status, text, status < 500 ? wait : undefined);
      }
    }
  }

  /** The first item of a paged list that `wanted` accepts. */
  async find<T>(target: string, wanted: (item: T) => boolean): Promise<T | undefined> {
    const seen = new Set<string>();
    for (let page: string | undefined = `${target}?per_page=100`; page !== undefined && !seen.has(page);) {
      seen.add(page);
      const { body, next }: Reply = await this.request("GET", page);
      const found = (Array.isArray(body) ? (body as T[]) : []).find(wanted);
      if (found) return found;
      page = next;
    }
    return undefined;
  }

  async #send(method: string, url: URL, body: unknown): Promise<[Response, string]> {
    const { kind, api, token, variable } = this.#forge;
    const { origin } = new URL(api);
    if (
      url.origin !== origin &&
      !(kind === "github" && url.origin === origin.replace(/\/\/(?:api\.)?/, "//uploads."))
    ) {
      throw new HoeError(`${origin} sent hoe on to ${url.origin}, and ${variable} goes only to its own forge.`);
    }
    // fetch would quote a bad header's value in its error.
    if (!/^[!-~]+$/.test(token)) throw new HoeError(`${variable} holds spaces or other characters that no token has.`);
    const isFile = body instanceof Blob;
    const headers = {
      "user-agent": "hoe-ts",
      ...(body !== undefined && { "content-type": isFile ? "application/octet-stream" : "application/json" }),
      ...(kind === "github"
        ? {
            authorization: `Bearer ${token}`,
            accept: "application/vnd.github+json",
            "x-github-api-version": "2022-11-28",
          }
        : // glab's login may be an OAuth token, which only this header takes.
          variable.startsWith("glab")
          ? { authorization: `Bearer ${token}` }
          : { [variable === "CI_JOB_TOKEN" ? "job-token" : "private-token"]: token }),
    };
    const signal = AbortSignal.any([
      this.#context.signal,
      AbortSignal.timeout(isFile ? UPLOAD_LIMIT_MS : REQUEST_LIMIT_MS),
    ]);
    this.hasWritten ||= method !== "GET";
    try {
      const response = await fetch(url, {
        method,
        headers,
        signal,
        redirect: "manual",
        ...(body !== undefined && { body: isFile ? body : JSON.stringify(body) }),
      });
      return [response, await response.text()];
    } catch (error) {
      this.#context.signal.throwIfAborted();
      throw new HoeError(`${url.host} could not be reached: ${(((error as Error).cause ?? error) as Error).message}`);
    }
  }

  #refusal(request: string, status: number, text: string, wait: number | undefined): HoeError {
    const { variable, token, kind } = this.#forge;
    const { message, error, errors } = Object(parsed(text)) as Record<string, unknown>;
    const said = [message ?? error, errors]
      .filter(Boolean)
      .map((part) => (typeof part === "string" ? part : JSON.stringify(part)));
    const isPull = /\/pulls(?:\/\d+)?$/.test(request);
    const right =
      kind === "github" ? `${isPull ? "pull-requests" : "contents"}: write` : "the api scope and the Developer role";
    const setting = isPull
      ? " For a job's own token, also turn on \"Allow GitHub Actions to create and approve pull requests\" in the repository's settings."
      : "";
    const advice =
      wait !== undefined
        ? `The rate limit lasts about ${Math.ceil(wait / 60_000)} more minutes.`
        : status === 401
          ? `${variable} is wrong or has expired.`
          : status === 403 || status === 404
            ? `${variable} needs ${right} on this repository.${setting}`
            : "";
    return new HoeError(
      `${request} answered ${status}: ${said.join(" ").replaceAll(token, "***").slice(0, 300)}\n${advice}`.trim(),
    );
  }
}
