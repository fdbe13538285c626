// Has a released hoe stop at several points, and keeps what it left as test fixtures.
// Usage: node scripts/capture-journals.js PATH/TO/RELEASED/hoe.cjs FOLDER
import fs from "node:fs";
import path from "node:path";
import { startRegistry } from "../test/rig/registry.js";
import { ANNOUNCING, releasable } from "../test/rig/releasing.js";
import { hoefile } from "../test/rig/sandbox.js";

const [hoe, folder] = process.argv.slice(2).map((each) => path.resolve(each));
const registry = await startRegistry();
const killing = (hook) =>
  hoefile(`s.task("postrelease", ({ print }) => print("ANNOUNCED " + s.version));
s.task("${hook}", ({ env }) => env.DEADLY && process.kill(0, "SIGKILL"));`);

/** Each sets its trouble up, in a project that `releasable` made. */
const STOPS = {
  "killed-committing": ({ box, hook }) => hook(box, ".git/hooks/post-commit", "kill -9 0"),
  "killed-testing": ({ box }) => box.commit("+ Add a gate", { "Hoefile.js": killing("test") }),
  "killed-tagging": ({ box, hook }) =>
    hook(box, ".git/hooks/reference-transaction", '[ "$1" = committed ] && grep -q refs/tags/ && kill -9 0; exit 0'),
  "upload-failed": ({ proxy }) =>
    (proxy.intercept = ({ method }, pass) => (method === "PUT" ? { status: 503 } : pass())),
  "push-refused": ({ refuse }) => refuse("*"),
  "killed-in-hook": ({ box }) => box.commit("+ Add a mirror", { "Hoefile.js": killing("release_to") }),
};

for (const [stop, setUp] of Object.entries(STOPS)) {
  const world = await releasable(registry, { ...ANNOUNCING, pkg: { name: stop } });
  const { box, remote } = world;
  await setUp(world);
  await box.run(process.execPath, [hoe, "release", "minor", "--yes"], { detached: true, env: { DEADLY: "1" } });
  await box.git("bundle", "create", "../bundle", "--branches", "--tags");
  const tarballs = box.has(".git/hoe/tarballs") ? fs.readdirSync(box.path(".git/hoe/tarballs")) : [];
  const fixture = {
    journal: box.json(".git/hoe/release.json"),
    remoteRefs: (await remote.git("for-each-ref", "--format=%(objectname):%(refname)")).split("\n"),
    isPublished: (await registry.versions(stop)).length > 0,
    tarballs: Object.fromEntries(
      tarballs.map((name) => [name, fs.readFileSync(box.path(".git/hoe/tarballs", name), "base64")]),
    ),
    bundle: fs.readFileSync(box.path("../bundle"), "base64"),
  };
  fs.writeFileSync(path.join(folder, `${stop}.json`), `${JSON.stringify(fixture, null, 2)}\n`);
}
