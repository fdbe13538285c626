import type { Spec } from "hoe-ts";

/** A place that `post_blog` posts to. It has `path`, `webhook` or `url`. */
export interface Blog {
  /** A static site's folder of posts. */
  path?: string;
  /** A command to run in that folder afterwards: a line for your shell, or a list of arguments. */
  cmd?: string | string[];
  /** A Slack or Discord webhook. */
  webhook?: string;
  /** A metaWeblog endpoint. */
  url?: string;
  blog_id?: string | number;
  user?: string;
  password?: string;
  /** More members for the metaWeblog post. */
  extra_headers?: Record<string, unknown>;
  /** Seconds to wait. Default: 30. */
  timeout?: number;
}

declare module "hoe-ts" {
  interface Spec {
    /** More pages for the docs, as paths or globs. The README and the History are always there. Default: none. */
    extraDocFiles: string[];
    /** The files that typedoc starts from. Default: the sources behind `exports`, or the project's own typedoc settings. */
    docEntryPoints: string[] | undefined;
    /** Where `publish_docs` copies the docs, as rsync destinations. Default: none. */
    docLocations: string[];
    /** rsync's options. Default: `["-rlt"]`, which deletes nothing. */
    rsyncArgs: string[];
    /** The percentage of documented API below which `dcov` fails. Default: 0. */
    dcovThreshold: number;
    /** The `To:` of the announcement. Default: none. */
    emailTo: string[];
    /** The categories of a blog post. Default: the package's name. */
    blogCategories: string[] | undefined;
  }
  interface Config {
    /** Whether `announce` also runs `publish_docs`. */
    publish_on_announce?: boolean;
    /** Where `post_blog` posts. */
    blogs?: Blog[];
  }
}

export function initialize_publish(s: Spec): void {
  for (const name of ["extraDocFiles", "docLocations", "emailTo"] as const) s.setting(name, "strings", []);
  s.setting("docEntryPoints", "strings");
  s.setting("blogCategories", "strings");
  s.setting("rsyncArgs", "strings", ["-rlt"]);
  s.setting("dcovThreshold", "number", 0);
}

export function define_publish_tasks(s: Spec): void {
  s.task("build");
  s.task(
    "docs",
    {
      group: "Docs and announcements",
      description: "Make the API docs, in pkg/doc.",
      help: "Needs typedoc.",
      needs: ["build"],
      dryRun: "run",
    },
    async (context) => (await import("./docs.js")).docs(context),
  );
  s.task(
    "dcov",
    {
      group: "Docs and announcements",
      description: "List what the API docs leave undocumented.",
      help: "Needs typedoc.",
      needs: ["build"],
      dryRun: "run",
    },
    async (context) => (await import("./docs.js")).dcov(context),
  );
  s.task(
    "publish_docs",
    { group: "Docs and announcements", description: "Copy the docs to docLocations, with rsync.", dryRun: "aware" },
    async (context) => (await import("./destinations.js")).publishDocs(context),
  );
  s.task(
    "debug_email",
    {
      group: "Docs and announcements",
      description: "Print the announcement.",
      help: "FULL=1 adds mail headers.",
      dryRun: "aware",
      progress: false,
    },
    async ({ print, env }) => print((await import("./email.js")).emailOf(s, Boolean(env.FULL))),
  );
  s.task(
    "post_blog",
    {
      group: "Docs and announcements",
      description: "Post the announcement to the blogs and webhooks in .hoerc.",
      options: { again: { type: "boolean", description: "Post also to the places that have it already." } },
      dryRun: "aware",
    },
    async (context) => (await import("./destinations.js")).postBlog(context, context.options.again),
  );
  s.task(
    "announce",
    {
      group: "Docs and announcements",
      description: "Announce the release: post_blog, and publish_docs if .hoerc says publish_on_announce.",
      help: 'A release does not announce itself. To make it: s.task("postrelease", { needs: ["announce"] });',
      dryRun: "aware",
    },
    async (context) => (await import("./destinations.js")).announce(context),
  );
}
