// One HTTP request to a blog or a chat. Its address may be a secret, so no error repeats it.
import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, type TaskContext } from "hoe-ts";
import { ownVersion, secondsToWait } from "#internal";
import type { Blog } from "./index.js";

const MAX_TRIES = 3;
const MAX_WAIT_SECONDS = 90;

export interface Message {
  url: URL;
  type: string;
  body: string;
  userAgent?: string;
}

export function addressOf(url: unknown): URL {
  const text = String(url);
  if (!URL.canParse(text) || !/^https?:/.test(text)) throw new HoeError("its address is not an http or https URL.");
  return new URL(text);
}

function fieldOf(json: string, name: string): unknown {
  try {
    return (JSON.parse(json) as Record<string, unknown>)[name];
  } catch {
    return undefined;
  }
}

/** Slack's reason is one word, such as `channel_not_found`. Discord's is the `message` in its JSON. */
function reasonIn(reply: string, { pathname }: URL): string {
  const reason = String(fieldOf(reply, "message") ?? reply).trim();
  const repeatsAddress = pathname.split("/").some((part) => part.length > 8 && reason.includes(part));
  return /^[\w ,.'-]{1,100}$/.test(reason) && !repeatsAddress ? ` (${reason})` : "";
}

/** It is not redirected, since it holds a password or is one. */
async function sendOnce({ signal }: TaskContext, blog: Blog, message: Message): Promise<[Response, string]> {
  const target = new URL(message.url);
  const login =
    target.username && Buffer.from(decodeURIComponent(`${target.username}:${target.password}`)).toString("base64");
  target.username = target.password = "";
  const headers = {
    "content-type": message.type,
    "user-agent": message.userAgent ?? `hoe-ts/${ownVersion()}`,
    ...(login && { authorization: `Basic ${login}` }),
  };
  const limit = AbortSignal.timeout(Math.ceil((Number(blog.timeout) || 30) * 1000));
  try {
    const how = { method: "POST", headers, body: message.body, redirect: "manual" } as const;
    const response = await fetch(target, { ...how, signal: AbortSignal.any([signal, limit]) });
    return [response, await response.text()];
  } catch (error) {
    const { code, message: words } = ((error as Error).cause ?? {}) as NodeJS.ErrnoException;
    throw new HoeError(
      limit.aborted
        ? "it did not answer in time, and may or may not have the post."
        : `it could not be reached (${code ?? words}).`,
    );
  }
}

/** Gives the reply's text. Only a rate limit is tried again, since after any other failure the post may be there. */
export async function send(context: TaskContext, blog: Blog, message: Message): Promise<string> {
  for (let tries = 1; ; tries++) {
    const [{ ok, status, headers }, reply] = await sendOnce(context, blog, message);
    if (ok) return reply;
    if (status !== 429) throw new HoeError(`it answered ${status}${reasonIn(reply, message.url)}.`);
    const stated = Number(fieldOf(reply, "retry_after") ?? secondsToWait(headers) ?? 1);
    const seconds = stated >= 0 ? stated : 1;
    if (tries === MAX_TRIES || seconds > MAX_WAIT_SECONDS)
      throw new HoeError(`it is over its rate limit. Run this again in ${Math.ceil(seconds)} seconds.`);
    context.info(`${message.url.host} asks to wait ${Math.ceil(seconds)} seconds.`);
    await sleep(seconds * 1000, undefined, { signal: context.signal });
  }
}
