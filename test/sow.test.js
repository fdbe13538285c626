import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startRegistry } from "./rig/registry.js";
import { failed, Sandbox, succeeded } from "./rig/sandbox.js";

const registry = await startRegistry();

for (const [style, name, folder, id] of [
  ["default", "FreshSprout", "fresh-sprout", "fresh-sprout"],
  ["js", "@acme/plain_js", "plain-js", "@acme/plain-js"],
  ["cli", "say-hi", "say-hi", "say-hi"],
  ["plugin", "hoe-some-thing", "hoe-some-thing", "hoe-some-thing"],
]) {
  test(`the ${style} style goes from sow to an import, untouched`, async () => {
    const box = new Sandbox().useRegistry(registry);
    succeeded(await box.sow(name, "-s", style, "--description", "Grows things."));
    const project = box.at(folder);
    await project.install();
    assert.match((await project.ok("test", "check_manifest", "package")).stdout, /pass 1/);
    assert.match((await project.ok("release", "VERSION=1.0.0")).stderr, /no remote/);
    assert.equal(await project.git("tag"), "v1.0.0");

    const user = box.at("user").write({ "package.json": {} });
    succeeded(await user.run("npm", ["install", id]));
    assert.equal(user.json(`node_modules/${id}/package.json`).author, "Ada Example <ada@example.com>");
    const use =
      {
        cli: () => user.run("node_modules/.bin/say-hi"),
        plugin: () => user.write({ ".hoerc": "plugins: [some-thing]" }).hoe("some_thing"),
      }[style] ?? (() => user.run("node", ["-e", `import("${id}").then((it) => console.log(it.greet("world")))`]));
    assert.match(succeeded(await use()).stdout, /^Hello, world/);
  });
}

test("text comes out as typed", async () => {
  const description = `Says "hi" & <%= 1 + 1 %> \\n \`x\` \${y} $& it's`;
  const box = new Sandbox();
  await box.git("config", "--global", "user.name", 'Ada "A\\" <%');
  succeeded(await box.sow("odd", "--description", description, "--no-git", "-C", "in/here", "-t"));
  const project = box.at("in/here/odd/trunk");
  assert.ok(
    project.read("README.md").includes(description) && !project.has(".git") && project.has(".github/workflows/ci.yml"),
  );
  const pkg = JSON.parse((await project.ok("package_json")).stdout);
  assert.deepEqual([pkg.description, pkg.author.name], [description, 'Ada "A\\" <%']);
});

test("FIX marks are listed, and block a release", async () => {
  const box = new Sandbox().useRegistry(registry);
  assert.match(succeeded(await box.sow("unfilled", "-s", "js")).stdout, /README\.md:3: FIX \(describe/);
  failed(await box.at("unfilled").hoe("release", "VERSION=1.0.0"), /description still has a FIX mark/);
});

test("bad input writes nothing", async () => {
  const box = new Sandbox({ "taken/mine": "", "../home/.hoe_template/broken/a.txt": "<%= nope %>" });
  for (const name of ["../up", "two words", ".hidden", "_x", "a/b", "fs", "é", "@scope/"])
    failed(await box.sow(name), /cannot be a package's name/, 2);
  failed(await box.sow("Taken"), /taken exists already/);
  failed(await box.sow("a", "-s", "clii"), /Did you mean cli\?/, 2);
  failed(await box.sow("a", "-s", "broken"), /a\.txt could not be rendered: .*nope/);
  failed(await box.sow("a", "--hoe-from", "latest"), /a tarball or a git URL/, 2);
  assert.match(succeeded(await box.sow("a", "--dry-run")).stdout, /a\/Hoefile\.ts/);
  assert.deepEqual(fs.readdirSync(box.dir), ["taken"]);
});

test("a saved style can be edited, and Ruby's is left alone", async () => {
  const box = new Sandbox({ "../home/.hoe_template/default/Rakefile.erb": "<%= XIF %>", "hoe.tgz": "" });
  assert.match(succeeded(await box.sow("one", "--hoe-from", "hoe.tgz")).stderr, /Ruby's Hoe, so it is passed over/);
  assert.equal(box.json("one/package.json").devDependencies["hoe-ts"], `file:${box.path("hoe.tgz")}`);
  failed(await box.sow("--save-template", "default"), /exists already/);

  succeeded(await box.sow("--save-template", "js"));
  box.write({ "../home/.hoe_template/js/file_name.txt": "<%= className %>" });
  succeeded(await box.sow("TwoWords", "-s", "js"));
  assert.deepEqual([box.read("two-words/two-words.txt"), box.has("two-words/.gitignore")], ["TwoWords", true]);
});
