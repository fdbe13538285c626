import path from "node:path";
import { HoeError, readText, type TaskContext, today, writeText } from "hoe-ts";
import { dump } from "js-yaml";
import type { Announcement } from "./announcement.js";
import type { Blog } from "./index.js";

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
