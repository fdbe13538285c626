import { HoeError, type TaskContext } from "hoe-ts";
import MarkdownIt from "markdown-it";
import type { Announcement } from "./announcement.js";
import type { Blog } from "./index.js";
import { addressOf, send } from "./send.js";

const escaped = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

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
  // A post is HTML, unless the blog is told to convert it, as Ruby's Hoe tells it.
  const isConverted = /markdown/i.test(String(blog.extra_headers?.mt_convert_breaks));
  const description = isConverted ? body : new MarkdownIt().render(body);
  const post = { ...blog.extra_headers, title, description, categories: blogCategories ?? [name] };
  const [id, user, password] = [blog.blog_id, blog.user, blog.password].map((value) => String(value ?? ""));
  const params = [id, user, password, post, true].map((value) => `<param>${xmlValue(value)}</param>`).join("");
  const call = `<?xml version="1.0" encoding="UTF-8"?>\n<methodCall><methodName>metaWeblog.newPost</methodName><params>${params}</params></methodCall>`;
  const reply = await send(context, blog, { url: addressOf(blog.url), type: "text/xml", body: call });
  // XML-RPC answers 200 even for a fault.
  if (/<methodResponse>\s*<params>/.test(reply)) return;
  const written = /faultString<\/name>\s*<value>\s*(?:<string>)?([^<]*)/.exec(reply)?.[1];
  const fault = written && new MarkdownIt().utils.unescapeAll(written.replaceAll("\\", "\\\\"));
  throw new HoeError(
    fault === undefined
      ? "its answer is not XML-RPC."
      : `it refused: ${(password ? fault.replaceAll(password, "***") : fault).slice(0, 300)}`,
  );
}
