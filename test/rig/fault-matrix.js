// Every step of a release, broken once from outside: by a script, a git hook or a server.
import assert from "node:assert/strict";
import test from "node:test";
import { startRegistry } from "./registry.js";
import { releasable } from "./releasing.js";
import { HOE, hoefile, succeeded } from "./sandbox.js";
import { startGitHub } from "./servers.js";

const HOOKS = ["prerelease", "release_sanity", "release_to", "postrelease"];
const BEFORE = [
  "preflight",
  "commit",
  "committed",
  "prerelease",
  "release_sanity",
  "build",
  "test",
  "prepack",
  "smoke",
  "tag",
  "upload",
];
const AFTER = ["uploaded", "postpublish", "push", "pushed", "forge", "asset", "release_to", "postrelease"];
/** git takes no notice of a hook's failure once the deed is done. */
const CANNOT_FAIL = ["committed", "pushed"];

// `trap STEP` springs once if HOME/armed names the step, and otherwise logs that the step got through.
// The smoke test has another HOME, and finds it on the PATH.
const TRAP = `HOME=$(dirname "$0"); if [ "$(cat "$HOME/armed" 2>/dev/null)" = "$1" ]; then rm "$HOME/armed"; [ -e "$HOME/deadly" ] && kill -9 0; exit 1; fi; echo "$1" >> "$HOME/log"`;

export async function faultMatrix(mode) {
  const registry = await startRegistry();
  for (const step of [...BEFORE, ...AFTER].filter((each) => mode === "killed" || !CANNOT_FAIL.includes(each))) {
    test(`${step} ${mode === "killed" ? "is killed" : "fails"}, and the same command finishes`, async () => {
      const scripts = Object.fromEntries(
        ["build", "test", "prepack", "postpublish"].map((name) => [name, `"$HOME/trap" ${name}`]),
      );
      const files = {
        "lib/index.js": 'import { execFileSync } from "node:child_process";\nexecFileSync("trap", ["smoke"]);\n',
      };
      const unlisted = {
        "Hoefile.js": hoefile(
          `for (const hook of ${JSON.stringify(HOOKS)}) s.task(hook, ({ sh }) => sh(s.home + "/trap", [hook]));`,
        ),
      };
      const github = await startGitHub();
      const { name, box, remote, proxy, state, hook, assertReleased } = await releasable(
        registry,
        { pkg: { scripts }, files, unlisted },
        github,
      );
      const home = box.at(box.home).write({ armed: step, ...(mode === "killed" && { deadly: "" }) });
      hook(home, "trap", TRAP);
      box.env.PATH += `:${box.home}`;
      hook(box, ".git/hooks/pre-commit", '"$HOME/trap" commit');
      hook(box, ".git/hooks/post-commit", '"$HOME/trap" committed');
      hook(
        box,
        ".git/hooks/reference-transaction",
        '[ "$1" = prepared ] && grep -q refs/tags/ || exit 0; "$HOME/trap" tag',
      );
      hook(remote, "hooks/pre-receive", '"$HOME/trap" push');
      hook(remote, "hooks/post-receive", '"$HOME/trap" pushed');

      const before = await state();
      const command = [HOE, "release", "minor", "--yes"];
      const first = box.start(process.execPath, command, { detached: true });
      let isArmed = true;
      const spring = (reply) => (mode === "killed" ? (process.kill(-first.child.pid, "SIGKILL"), "drop") : reply);
      proxy.intercept = async ({ method, path }, pass) => {
        if (isArmed && step === "preflight" && path.includes("whoami")) return spring({ status: 401 });
        if (isArmed && step === "upload" && method === "PUT") return spring({ status: 403 });
        // The upload gets through, and then the registry is not heard from again.
        if (isArmed && step === "uploaded" && proxy.uploads().length > 0)
          return (await pass(), spring({ status: 503 }));
        return pass();
      };
      github.intercept = async ({ method, path }, pass) => {
        if (!isArmed || method !== "POST" || step !== (path.includes("uploads") ? "asset" : "forge")) return pass();
        await pass();
        for (const asset of github.releases[0].assets) asset.state = "starter";
        return spring({ status: 502 });
      };

      const { status, signal, output } = await first.done;
      isArmed = false;
      assert.deepEqual([status, signal], mode === "killed" ? [null, "SIGKILL"] : [1, null], output);
      if (BEFORE.includes(step)) assert.deepEqual(await registry.versions(name), []);
      if (mode === "fails" && BEFORE.includes(step)) assert.deepEqual(await state(), before);
      if (mode === "fails" && AFTER.includes(step))
        assert.match(output, /Done: .*\nLeft: .*\nTo finish, run: hoe release minor\n$/);

      succeeded(await box.run(process.execPath, command));
      await assertReleased();
      assert.equal((await registry.packument(name)).versions["1.1.0"].gitHead, await box.git("rev-parse", "HEAD"));
      assert.deepEqual(
        github.releases.map(({ draft, assets }) => [draft, assets.map((asset) => asset.state)]),
        [[false, ["uploaded", "uploaded"]]],
      );
      // A failure before publish leaves no trace, so the gates then run again.
      const onlyOnce = [...(mode === "fails" && BEFORE.includes(step) ? HOOKS.slice(2) : HOOKS), "postpublish"];
      assert.deepEqual(
        home
          .read("log")
          .split("\n")
          .filter((line) => onlyOnce.includes(line))
          .sort(),
        onlyOnce.sort(),
      );
    });
  }
}
