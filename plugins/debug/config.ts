import path from "node:path";
import { findAnyCase, readText, type TaskContext, writeAtomic, writeText } from "hoe-ts";

/** Added as comments, because Ruby's Hoe may read the same file and would take any value at its word. */
const KEYS: Record<string, [purpose: string, example: string]> = {
  exclude: ["Files that check_manifest passes over: a regular expression, or a list of globs.", ' ["notes/**"]'],
  plugins: ["Plugins for every project.", " [racc]"],
  defaults: ["Default arguments, by task.", ' {release: "--access public"}'],
  otp_command: ["A command that prints a one-time password for npm.", " op item get npm --otp"],
  signing_key_file: ["The key that signs packages, if it exists.", " ~/.hoe/signing_key.pem"],
  signing_cert_file: ["Its certificate.", " ~/.hoe/signing_cert.pem"],
  publish_on_announce: ["Whether announce also publishes the docs.", " false"],
  blogs: ["Where post_blog posts.", " [{path: ~/site/_posts}]"],
};

export async function configure(context: TaskContext): Promise<void> {
  const { env, dryRun } = context;
  const file = findAnyCase(context.spec.home, ".hoerc") ?? path.join(context.spec.home, ".hoerc");
  const before = readText(file);
  const lacking = Object.entries(KEYS).filter(
    ([key]) => !new RegExp(`^(?:# )?["']?${key}["']? *:`, "m").test(before ?? ""),
  );
  const added = lacking.map(([key, [purpose, example]]) => `\n# ${purpose}\n# ${key}:${example}\n`).join("");
  if (dryRun) return context.info(`Dry run: would add ${lacking.length} commented keys to ${file}.`);
  // The file may come to hold passwords. Ruby's Hoe needs a mapping in it, so it starts with one real key.
  if (before === undefined)
    writeAtomic(file, `---\n${added.slice(1).replace("# publish_on", "publish_on")}`, { mode: 0o600 });
  else if (added) writeText(file, `${before}${before === "" || before.endsWith("\n") ? "" : "\n"}${added}`);
  context.print(file);

  if (!context.interactive || /^(?:no|false|0)$/i.test(env.SHOW_EDITOR ?? "")) return;
  const editor = env.VISUAL || env.EDITOR || (path.sep === "/" ? "vi" : "notepad");
  const [command = editor, ...args] = (editor.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replaceAll('"', ""));
  await context.sh(command, [...args, file], { interactive: true });
}
