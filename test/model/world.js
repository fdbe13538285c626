// The world of the model test: a clone, its remote, a colleague, and two registries. All are real.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { HOE, hoefile, library, Sandbox } from "../rig/sandbox.js";
import { serve, startGitHub, startProxy } from "../rig/servers.js";

/** The project's tasks report to the test, which may act before it answers, or have them fail. */
const HOEFILE = hoefile(`
  const report = async (point, more) => {
    const reply = await fetch(s.env.MODEL + point + "?" + new URLSearchParams({ version: s.version, ...more }));
    if (!reply.ok) throw new HoeError(point + " fails.");
  };
  for (const hook of ["prerelease", "test", "release_to", "postrelease"]) s.task(hook, () => report(hook));
  s.task("check_package", ({ args }) => report("checked", { tarball: args.tarball }));
`).replace("{ spec }", "{ HoeError, spec }");
const BUILD = 'mkdir -p dist; echo "${MODE:-production}" > dist/mode.txt';

export const integrityOf = (bytes) => `sha512-${createHash("sha512").update(bytes).digest("base64")}`;

export class World {
  /** What happened, for the message of a failure. */
  story = [];
  /** Called at each point of a release. It gives `"fail"`, `"killed"` or nothing. */
  at = async () => {};
  /** The hashes of the tarballs that passed check_package. */
  checked = new Set();
  /** `HOOK VERSION`, each time that one of the last hooks ran to its end. */
  hooks = [];
  /** What the registries accepted. */
  uploads = [];
  /** The dist-tag and the registry that the last plan showed, by version. */
  shown = new Map();
  isHiding = false;
  #count = 0;

  static async make(name, registries, hasForge) {
    const world = Object.assign(new World(), { name, registries });
    const control = await serve((request) => world.#heard(request));
    world.proxies = await Promise.all(registries.map(startProxy));
    for (const proxy of world.proxies) proxy.intercept = (request, pass) => world.#asked(proxy, request, pass);
    const shape = {
      pkg: { name, scripts: { build: BUILD, test: `MODE=test; ${BUILD}` } },
      files: { "dist/mode.txt": "" },
      unlisted: { "Hoefile.js": HOEFILE, ".gitignore": "dist\n", ".gitattributes": "lib/* merge=union\n" },
    };
    const box = await new Sandbox(library(shape)).commit("Start");
    await box.git("tag", "-m", "first", "v1.0.0");
    await box.commit("+ Add a feature");
    Object.assign(world, { box, remote: await box.addRemote() });
    await box.git("push", "origin", "v1.0.0");
    box.env.MODEL = control.url;
    if (hasForge) await world.#addForge();
    world.colleague = await world.clone();
    world.useRegistry(0);
    return world;
  }

  async #addForge() {
    const github = (this.github = await startGitHub());
    await this.box.git("config", "--global", `url.${this.remote.dir}.insteadOf`, `${github.url}acme/tidy.git`);
    await this.box.git("remote", "set-url", "origin", `${github.url}acme/tidy.git`);
    Object.assign(this.box.env, github.env);
    github.intercept = async ({ method }, pass) =>
      method === "PATCH" && (await this.at("forge")) ? { status: 502 } : pass();
  }

  async #heard({ path, url: { searchParams } }) {
    const point = path.slice(1);
    if (point === "checked") this.checked.add(integrityOf(fs.readFileSync(searchParams.get("tarball"))));
    if (await this.at(point)) return { status: 500 };
    if (point === "release_to" || point === "postrelease") this.hooks.push(`${point} ${searchParams.get("version")}`);
    return {};
  }

  async #asked(proxy, { method, json }, pass) {
    if (method !== "PUT") return pass();
    if (await this.at("upload")) return { status: this.uploadStatus };
    const [[version, { gitHead }]] = Object.entries(json.versions);
    const wasDropped = !(await this.has("main", gitHead));
    const reply = await pass();
    if (reply.status >= 300) return reply;
    const bytes = Buffer.from(Object.values(json._attachments)[0].data, "base64");
    this.uploads.push({ proxy, version, gitHead, bytes, wasDropped, distTag: Object.keys(json["dist-tags"])[0] });
    if (this.isHiding) proxy.hidden.add(version);
    return (await this.at("uploaded")) ? "drop" : reply;
  }

  /** A git hook costs a process, so it is put in only for the release that is to meet it. */
  arm(point) {
    const hooks = { committed: this.box.path(".git/hooks/post-commit"), push: this.remote.path("hooks/pre-receive") };
    const report = `fetch(process.env.MODEL + "${point}").then((it) => process.exit(it.ok ? 0 : 1))`;
    for (const file of Object.values(hooks)) fs.rmSync(file, { force: true });
    if (hooks[point])
      fs.writeFileSync(hooks[point], `#!/bin/sh\n[ -z "$HOE_MODEL_RUN" ] || exec node -e '${report}'\n`, {
        mode: 0o755,
      });
  }

  /** A word that no other edit has. */
  word() {
    return `word-${++this.#count}-`;
  }

  async clone() {
    const folder = `../${this.word()}`;
    await this.box.git("clone", "-q", await this.box.git("config", "remote.origin.url"), folder);
    return this.box.at(folder);
  }

  useRegistry(index) {
    this.proxy = this.proxies[index];
    this.box.useRegistry(this.proxy);
    const logins = this.proxies.map(({ url, token }) => `${url.slice(5)}:_authToken=${token}\n`);
    fs.appendFileSync(`${this.box.home}/.npmrc`, logins.join(""));
  }

  /** Runs git in the user's clone, and gives whether it worked. A user's command may well be refused. */
  async tryGit(...args) {
    return (await this.box.run("git", args)).status === 0;
  }

  has(tip, commit) {
    return this.tryGit("merge-base", "--is-ancestor", commit, tip);
  }

  startHoe(args) {
    return this.box.start(process.execPath, [HOE, ...args], { detached: true, env: { HOE_MODEL_RUN: "1" } });
  }
}
