// Real processes in temporary folders, each with a HOME and a registry setting of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const { bin } = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));
export const HOE = path.join(ROOT, bin.hoe);
export const SOW = path.join(ROOT, bin.sow);

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "hoe-test-")));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

export const temporary = () => fs.mkdtempSync(path.join(scratch, "t"));

/** Starts a process. `done` gives its status and output; `said(pattern)` waits for it to print something. */
export function start(command, args, { input, ...options }) {
  const child = spawn(command, args, { stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"], ...options });
  const result = { stdout: "", stderr: "", output: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      result[stream] += text;
      result.output += text;
      child.emit("output");
    });
  }
  child.stdin?.end(input);
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ ...result, status, signal }));
  });
  const said = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(result.output) && resolve(pattern.exec(result.output));
      child.on("output", look);
      look();
      done.then(() => reject(new Error(`It ended without saying ${pattern}:\n${result.output}`)));
    });
  return { child, done, said };
}

export function succeeded(result) {
  assert.equal(result.status, 0, result.output);
  return result;
}

/** Asserts a clean failure: that status, those words, and no stack trace. */
export function failed(result, pattern, status = 1) {
  assert.equal(result.status, status, result.output);
  assert.match(result.output, pattern);
  assert.doesNotMatch(result.stderr, /\n\s+at .*\/dist\/.*:\d+:\d+|--trace shows more/);
  return result;
}

/** A folder to work in. Until `useRegistry`, npm points at a loopback port where nothing listens. */
export class Sandbox {
  constructor(files = {}, from) {
    this.base = from?.base ?? temporary();
    this.dir = path.join(this.base, "project");
    this.home = path.join(this.base, "home");
    this.env = from?.env ?? {
      PATH: [
        path.dirname(process.execPath),
        ...process.env.PATH.split(path.delimiter).filter((each) => !each.startsWith(ROOT)),
      ].join(path.delimiter),
      HOME: this.home,
      XDG_CACHE_HOME: path.join(scratch, "cache"),
      TMPDIR: scratch,
      LANG: "C.UTF-8",
      GIT_CONFIG_NOSYSTEM: "1",
      npm_config_update_notifier: "false",
    };
    if (from) return;
    fs.mkdirSync(this.dir);
    this.write({
      "../home/.gitconfig":
        "[user]\nname = Ada Example\nemail = ada@example.com\n[init]\ndefaultBranch = main\n[gc]\nauto = 0\n",
    });
    this.useRegistry({ url: "http://127.0.0.1:1/" });
    this.write(files);
  }

  /** The same sandbox, seen from another folder. */
  at(folder) {
    return Object.assign(new Sandbox({}, this), { dir: this.path(folder) });
  }

  useRegistry({ url, token }) {
    const login = token ? `${url.replace("http:", "")}:_authToken=${token}\n` : "";
    fs.writeFileSync(
      path.join(this.home, ".npmrc"),
      `registry=${url}\n${login}audit=false\nfund=false\nfetch-retries=0\n`,
    );
    return this;
  }

  path(...parts) {
    return path.resolve(this.dir, ...parts);
  }

  /** Objects are written as JSON, and `null` removes. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      const isData = typeof content === "string" || Buffer.isBuffer(content);
      if (content === null) fs.rmSync(this.path(name), { recursive: true, force: true });
      else fs.writeFileSync(this.path(name), isData ? content : `${JSON.stringify(content, null, 2)}\n`);
    }
    return this;
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  json(name) {
    return JSON.parse(this.read(name));
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  start(command, args = [], options = {}) {
    return start(command, args, { cwd: this.dir, ...options, env: { ...this.env, ...options.env } });
  }

  run(command, args, options) {
    return this.start(command, args, options).done;
  }

  hoe(...args) {
    return this.run(process.execPath, [HOE, ...args]);
  }

  sow(...args) {
    return this.run(process.execPath, [SOW, ...args]);
  }

  /** Runs hoe, which must succeed. */
  async ok(...args) {
    return succeeded(await this.hoe(...args));
  }

  async git(...args) {
    return succeeded(await this.run("git", args)).stdout.trim();
  }

  async commit(message = "Work", files = {}) {
    this.write(files);
    if (!this.has(".git")) await this.git("init");
    await this.git("add", "-A");
    await this.git("commit", "--allow-empty", "-m", message);
    return this;
  }

  /** Adds a bare repository as origin, pushes to it, and gives a sandbox in it. */
  async addRemote() {
    const remote = this.at(path.join(this.base, "remote.git"));
    await this.git("init", "--bare", remote.dir);
    await this.git("remote", "add", "origin", remote.dir);
    await this.git("push", "-u", "origin", "HEAD");
    return remote;
  }

  /** The one use of the developer's own npm settings: installing third-party packages, which publishes nothing. */
  async install(...args) {
    const env = Object.fromEntries(
      Object.entries(process.env).filter(
        ([name]) => !/^(npm_(?!config_(registry|userconfig|cache)$)|NODE_TEST|HOE_)/.test(name),
      ),
    );
    const options = ["--no-audit", "--no-fund", "--prefer-offline"];
    return succeeded(
      await start("npm", ["install", ...options, ...args], { cwd: this.dir, env: { ...env, PATH: this.env.PATH } })
        .done,
    );
  }

  /** Lends the project tools that hoe-ts has installed for its own tests. */
  lend(...names) {
    fs.mkdirSync(this.path("node_modules/.bin"), { recursive: true });
    for (const name of names) {
      fs.symlinkSync(path.join(ROOT, "node_modules", name), this.path("node_modules", name));
      const bin = path.join(ROOT, "node_modules/.bin", name === "typescript" ? "tsc" : name);
      fs.symlinkSync(fs.realpathSync(bin), this.path("node_modules/.bin", path.basename(bin)));
    }
    return this;
  }

  /** Lets npm fetch from the developer's registry, with no login, for a task that only installs. */
  async goOnline() {
    this.env.NODE_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
    const { stdout } = await start("npm", ["config", "list", "--json"], { cwd: ROOT }).done;
    const settings = Object.entries(JSON.parse(stdout)).filter(
      ([key, value]) => value && /^(registry|cafile|cache|(https-)?proxy)$/.test(key),
    );
    return this.write({ [`${this.home}/.npmrc`]: settings.map((pair) => `${pair.join("=")}\n`).join("") });
  }

  /** The paths in a tarball, as the system's tar reads them. */
  async entries(tarball) {
    const { stdout } = succeeded(await this.run("tar", ["-tzf", tarball]));
    return stdout
      .trim()
      .split("\n")
      .map((name) => name.replace(/^package\//, ""))
      .sort();
  }

  async extract(tarball, file) {
    return succeeded(await this.run("tar", ["-xzOf", tarball, `package/${file}`])).stdout;
  }
}

export const hoefile = (body, options = "{}") =>
  `import { spec } from "hoe-ts";\n\nexport default spec(${options}, (s) => {\n${body}\n});\n`;

/** The files of a small, sound library. `files` are added to its manifest, and `unlisted` are not. */
export function library({ pkg = {}, files = {}, unlisted = {} } = {}) {
  const shipped = {
    "package.json": {
      name: "tidy",
      version: "1.0.0",
      type: "module",
      exports: "./lib/index.js",
      author: "Ada Example",
      license: "MIT",
      ...pkg,
    },
    "README.md": "# tidy\n\nTidies things.\n",
    "History.md": `# History\n\n## ${pkg.version ?? "1.0.0"} / 2026-01-31\n\n- First release.\n`,
    "lib/index.js": "export const answer = 42;\n",
    ...files,
  };
  const names = Object.keys(shipped).filter((name) => shipped[name] !== null);
  return { ...shipped, "Manifest.txt": `${[...names, "Manifest.txt"].sort().join("\n")}\n`, ...unlisted };
}
