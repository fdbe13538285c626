import type { Spec } from "hoe-ts";

export function define_release_tasks(s: Spec): void {
  s.task("prerelease", { description: "Hook: runs before a release is built." });
  s.task("release_sanity", { description: "Hook: more checks, before a release is built." });
  s.task("release_to", { description: "Hook: more places to release to, after npm." });
  s.task("postrelease", { description: "Hook: runs when a release is out." });
  s.task("release", { description: "Check, tag, publish and push VERSION=x.y.z.", dryRun: "aware" }, async (context) =>
    (await import("./release.js")).release(context),
  );
}
