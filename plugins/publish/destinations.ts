import fs from "node:fs";
import { HoeError, type TaskContext } from "hoe-ts";
import { withoutCredentials } from "#internal";
import { announcementOf } from "./announcement.js";
import { DOCS_MARK } from "./docs.js";
import type { Blog } from "./index.js";
import { postToMetaWeblog } from "./metaweblog.js";
import { notePosted, wasPosted } from "./posted.js";
import { postToFolder } from "./static-site.js";
import { postToWebhook } from "./webhook.js";

type Job = [name: string, work: () => Promise<unknown>];

/** Does every job, whatever becomes of the others, and then fails if any did. */
async function doAll({ signal }: TaskContext, jobs: Job[]): Promise<void> {
  const failures: string[] = [];
  for (const [name, work] of jobs) {
    await work().catch((error: Error) => {
      signal.throwIfAborted();
      failures.push(`${name} failed: ${error.message}`);
    });
  }
  if (failures.length > 0) throw new HoeError(failures.join("\n"));
}

/** A job that sends something, and says so only once it has. */
function sending(context: TaskContext, name: string, work: () => Promise<unknown>): Job {
  const sendOrSay = async (): Promise<void> => {
    if (context.dryRun) return context.info(`Dry run: would send to ${name}.`);
    await work();
    context.print(`Sent to ${name}`);
  };
  return [name, sendOrSay];
}

/** The rest of a webhook's address is its secret. */
const hostOf = (url: unknown): string => (URL.canParse(String(url)) ? new URL(String(url)).host : "a blog");

interface Destination {
  name: string;
  /** What sets it apart from every other. */
  place: string;
  post: typeof postToWebhook;
}

function destinationOf({ spec }: TaskContext, blog: Blog): Destination | undefined {
  const { path, webhook, url, blog_id, user } = blog;
  if (path) return { name: String(path), place: spec.resolve(String(path)), post: postToFolder };
  if (webhook) return { name: hostOf(webhook), place: String(webhook), post: postToWebhook };
  if (!url) return undefined;
  return {
    name: hostOf(url),
    place: [withoutCredentials(String(url)), blog_id, user].join(" "),
    post: postToMetaWeblog,
  };
}

/** Unless `again` is set, a place that has this version's announcement is left out. */
export async function postBlog(context: TaskContext, again: boolean): Promise<void> {
  const { blogs = [] } = context.spec.config;
  if (!Array.isArray(blogs)) throw new HoeError(".hoerc: blogs should be a list, as in [{path: ~/site/_posts}].");
  // Ruby's Hoe writes a placeholder, whose url is "url".
  const real = blogs.filter((blog: Blog | null) => blog?.url !== "url");
  if (real.length === 0) return context.warn("Nothing was posted: .hoerc names no blogs. hoe config_hoe shows how.");
  const announcement = announcementOf(context.spec);
  const jobs = real.map((blog: Blog | null, at): Job => {
    const destination = blog && destinationOf(context, blog);
    if (!destination)
      return [`Blog ${at + 1} in .hoerc`, () => Promise.reject(new HoeError("it needs a path, a webhook or a url."))];
    const { name, place, post } = destination;
    if (!again && wasPosted(context.spec, place))
      return [
        name,
        async () => context.info(`${name} has this announcement already. hoe post_blog --again sends it again.`),
      ];
    return sending(context, name, async () => {
      await post(context, blog, announcement);
      notePosted(context.spec, place);
    });
  });
  await doAll(context, jobs);
}

async function rsync({ spec, sh }: TaskContext, location: string): Promise<void> {
  const isRemote = /^[^/\\]{2,}:/.test(location);
  const target = isRemote ? location : spec.resolve(location);
  const present = !isRemote && fs.existsSync(target) ? fs.readdirSync(target).filter((name) => name !== ".git") : [];
  if (present.length > 0 && !present.includes(DOCS_MARK)) {
    throw new HoeError(
      `it holds files that hoe did not put there. Name a folder inside it, or create ${DOCS_MARK} in it to let the docs land on them.`,
    );
  }
  if (!isRemote) fs.mkdirSync(target, { recursive: true });
  await sh("rsync", [...spec.rsyncArgs, "--timeout=60", "--", "./", target], { cwd: "pkg/doc", timeout: 600_000 });
}

export async function publishDocs(context: TaskContext): Promise<void> {
  const { docLocations } = context.spec;
  if (docLocations.length === 0)
    throw new HoeError('The docs have nowhere to go. Write in the Hoefile: s.docLocations = ["host:/var/www/docs"];');
  await context.run("docs");
  await doAll(
    context,
    docLocations.map((location) => sending(context, location, () => rsync(context, location))),
  );
}

export function announce(context: TaskContext): Promise<void> {
  const { config, docLocations } = context.spec;
  // publish_on_announce is the user's, for every project, and not all of them have docs to publish.
  const tasks = [
    "post_blog",
    ...(config.publish_on_announce === true && docLocations.length > 0 ? ["publish_docs"] : []),
  ];
  return doAll(
    context,
    tasks.map((task) => [task, () => context.run(task)]),
  );
}
