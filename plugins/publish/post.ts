import path from "node:path";
import { HoeError, readText, type TaskContext, today, writeText } from "hoe-ts";
import { dump } from "js-yaml";
import type { Announcement } from "./announcement.js";
import type { Blog } from "./index.js";

const DISCORD_LIMIT = 2000;
const SLACK_LIMIT = 40_000;

const escaped = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const clipped = (text: string, limit: number): string =>
  text.length <= limit ? text : `${text.slice(0, limit - 1).replace(/[\uD800-\uDBFF]$/, "")}…`;

/** Sends a request and gives the reply's text. It is not redirected, since it holds a password or is one. */
async function send({ signal }: TaskContext, blog: Blog, url: string, type: string, body: string): Promise<string> {
  if (!URL.canParse(url) || !/^https?:/.test(url)) throw new HoeError("its address is not an http or https URL.");
  const target = new URL(url);
  const login =
    target.username && Buffer.from(decodeURIComponent(`${target.username}:${target.password}`)).toString("base64");
  target.username = target.password = "";
  const headers = { "content-type": type, "user-agent": "hoe-ts", ...(login && { authorization: `Basic ${login}` }) };
  const limit = AbortSignal.timeout(Math.ceil((Number(blog.timeout) || 30) * 1000));
  try {
    const response = await fetch(target, {
      method: "POST",
      headers,
      body,
      redirect: "manual",
      signal: AbortSignal.any([signal, limit]),
    });
    const text = await response.text();
    if (response.ok) return text;
    throw new HoeError(`it answered ${response.status}.`);
  } catch (error) {
    if (error instanceof HoeError) throw error;
    const { code, message } = ((error as Error).cause ?? {}) as NodeJS.ErrnoException;
    throw new HoeError(
      limit.aborted
        ? "it did not answer in time, and may or may not have the post."
        : `it could not be reached (${code ?? message}).`,
    );
  }
}

/** XML-RPC's form of a value. XML 1.0 has no way to write most control characters. */
function xmlValue(value: unknown): string {
  const text = (words: string): string =>
    escaped(words.replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, ""));
  if (typeof value === "boolean") return `<value><boolean>${Number(value)}</boolean></value>`;
  if (Number.isInteger(value)) return `<value><int>${String(value)}</int></value>`;
  if (Array.isArray(value)) return `<value><array><data>${value.map(xmlValue).join("")}</data></array></value>`;
  if (typeof value !== "object" || value === null)
    return `<value><string>${text(String(value ?? ""))}</string></value>`;
  const members = Object.entries(value).map(
    ([name, inner]) => `<member><name>${text(name)}</name>${xmlValue(inner)}</member>`,
  );
  return `<value><struct>${members.join("")}</struct></value>`;
}

export async function postToMetaWeblog(context: TaskContext, blog: Blog, { title, body }: Announcement): Promise<void> {
  const { name, blogCategories } = context.spec;
  const post = { ...blog.extra_headers, title, description: body, categories: blogCategories ?? [name] };
  const [id, user, password] = [blog.blog_id, blog.user, blog.password].map((value) => String(value ?? ""));
  const params = [id, user, password, post, true].map((value) => `<param>${xmlValue(value)}</param>`).join("");
  const call = `<?xml version="1.0" encoding="UTF-8"?>\n<methodCall><methodName>metaWeblog.newPost</methodName><params>${params}</params></methodCall>`;
  const reply = await send(context, blog, String(blog.url), "text/xml", call);
  // XML-RPC answers 200 even for a fault.
  if (/<methodResponse>\s*<params>/.test(reply)) return;
  const fault = /faultString<\/name>\s*<value>\s*(?:<string>)?([^<]{0,300})/.exec(reply)?.[1];
  throw new HoeError(
    fault === undefined
      ? "its answer is not XML-RPC."
      : `it refused: ${password ? fault.replaceAll(password, "***") : fault}`,
  );
}

/** Slack reads `text` and Discord `content`, and each passes over the other's. Neither may ping anyone. */
export async function postToWebhook(context: TaskContext, blog: Blog, { body }: Announcement): Promise<void> {
  const message = {
    text: clipped(escaped(body), SLACK_LIMIT),
    content: clipped(body, DISCORD_LIMIT),
    allowed_mentions: { parse: [] },
  };
  await send(context, blog, String(blog.webhook), "application/json", JSON.stringify(message));
}

export async function postToFolder(
  { spec, shell }: TaskContext,
  blog: Blog,
  { title, body }: Announcement,
): Promise<void> {
  const folder = spec.resolve(String(blog.path));
  const slug = `${spec.name}-${spec.version}`.replace(/[^\w.-]+/g, "-").replace(/^[-.]+/, "");
  const file = path.join(folder, `${today()}-${slug}.md`);
  // Jekyll would run {{ }} and {% %} in a History entry as code.
  const matter = {
    title,
    date: today(),
    author: spec.author[0] ?? "",
    categories: spec.blogCategories ?? [spec.name],
    render_with_liquid: false,
  };
  const text = `---\n${dump(matter)}---\n\n${body}`;
  if ((readText(file) ?? text) !== text) throw new HoeError(`${file} exists with other words, and is left as it is.`);
  writeText(file, text);
  if (blog.cmd) await shell(blog.cmd, { cwd: folder });
}
