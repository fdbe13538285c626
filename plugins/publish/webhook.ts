// Slack's incoming webhooks and Discord's. Slack reads `text` and Discord `content`, and each passes over the other's.
import type { TaskContext } from "hoe-ts";
import { ownVersion } from "#internal";
import type { Announcement } from "./announcement.js";
import type { Blog } from "./index.js";
import { addressOf, send } from "./send.js";

const DISCORD_LIMIT = 2000;
/** As Slack advises. It cuts a message off only at 40,000. */
const SLACK_LIMIT = 4000;
const DISCORD_PATH = /^(\/api(?:\/v\d+)?\/webhooks\/\d+\/[^/]+)(?:\/slack)?\/?$/;

/** Cuts at a line's end if one is near, and never inside a character, an entity or a link. */
function clipped(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const head = text.slice(0, limit - 1);
  const lineEnd = head.lastIndexOf("\n") + 1;
  return `${lineEnd > limit / 2 ? head.slice(0, lineEnd) : head.replace(/<[^<>]*$|&\w*$|[\uD800-\uDBFF]$/, "")}…`;
}

function proseForSlack(escaped: string): string {
  return escaped
    .replace(/&lt;(https?:\/\/[^\s|]+?)&gt;/g, "<$1>")
    .replace(
      /\[([^[\]\n]+)\]\((https?:\/\/[^\s|()<>]+)\)/g,
      (_, label: string, url: string) => `<${url}|${label.replace(/[<>]/g, "")}>`,
    )
    .replace(/\*\*([^*\n]+)\*\*/g, "*$1*");
}

/** Slack's mrkdwn is not Markdown. It has no headings or lists, one star for bold, and `<…>` for links and mentions. */
function forSlack(markdown: string): string {
  const escaped = markdown
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    // Servers that copy Slack's format, such as Mattermost, ping on these bare words.
    .replace(/@(?=(?:all|channel|everyone|here)(?![\w/-]))/g, "@\u200B");
  const lineByLine = (prose: string): string =>
    prose
      .replace(/^( *)[*+-] /gm, "$1• ")
      .replace(/^#{1,6} (.+)$/gm, (_, title: string) => `**${title.replaceAll("*", "")}**`);
  const outside = (code: RegExp, text: string, convert: (prose: string) => string): string =>
    text
      .split(code)
      .map((part, at) => (at % 2 === 0 ? convert(part) : part))
      .join("");
  return outside(/(^```[^]*?^```)/m, escaped, (prose) => outside(/(`[^`\n]+`)/, lineByLine(prose), proseForSlack));
}

export async function postToWebhook(context: TaskContext, blog: Blog, { body }: Announcement): Promise<void> {
  const url = addressOf(blog.webhook);
  const [, ofDiscord] = DISCORD_PATH.exec(url.pathname) ?? [];
  if (ofDiscord) {
    // Its address for Slack's format has no way to forbid mentions.
    url.pathname = ofDiscord;
    // Otherwise it answers 204 even for a message that it does not save.
    url.searchParams.set("wait", "true");
  }
  const message = {
    text: clipped(forSlack(body), SLACK_LIMIT),
    content: clipped(body, DISCORD_LIMIT),
    allowed_mentions: { parse: [] },
  };
  // Discord may block a request whose user agent has another form.
  const userAgent = ofDiscord && `DiscordBot (hoe-ts, ${ownVersion()})`;
  await send(context, blog, { url, type: "application/json", body: JSON.stringify(message), userAgent });
}
