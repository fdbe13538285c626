import { hoefile, library, ROOT, Sandbox } from "./sandbox.js";

/** A workspace of npm or pnpm. `members` maps each folder under packages/ to what `library` takes. */
export function monorepo(manager, scope, members, top = {}) {
  const files = Object.entries(members).flatMap(([folder, shape]) =>
    Object.entries(
      library({ ...shape, pkg: { name: `${scope}/${folder}`, author: undefined, license: undefined, ...shape.pkg } }),
    ).map(([file, content]) => [`packages/${folder}/${file}`, content]),
  );
  const patterns = ["packages/*", "!packages/ignored"];
  const box = new Sandbox({
    ...Object.fromEntries(files),
    "package.json": { name: "top", private: true, ...(manager === "npm" && { workspaces: patterns }) },
    ...(manager === "pnpm" && { "pnpm-workspace.yaml": { packages: patterns } }),
    "packages/ignored/package.json": { name: "ignored", version: "1.0.0" },
    ".gitignore": "node_modules\n",
    "Hoefile.js": `${hoefile("")}export const members = spec((s) => { s.developer("Ada Example"); s.license("MIT"); });\n`,
    ...top,
  });
  box.env.PATH += `:${ROOT}/node_modules/.bin`;
  return box;
}

function foreignWorkspace(registry, scope, members, root = {}, files = {}) {
  const scoped = (content) =>
    content === null
      ? null
      : (typeof content === "string" ? content : `${JSON.stringify(content, null, 2)}\n`).replaceAll("@/", `${scope}/`);
  const own = Object.entries(members).flatMap(([name, pkg]) => [
    [
      `packages/${name}/package.json`,
      JSON.parse(
        JSON.stringify({
          name: `@/${name}`,
          version: "1.0.0",
          description: "A member.",
          license: "MIT",
          ...pkg,
        }).replaceAll("@/", `${scope}/`),
      ),
    ],
    [`packages/${name}/index.js`, "// A member.\n"],
  ]);
  const box = new Sandbox({
    ...Object.fromEntries(own),
    "package.json": { name: "root", private: true, workspaces: ["packages/*"], ...root },
    ".gitignore": "node_modules\ndist.js\n.yarn\n",
    ...Object.fromEntries(Object.entries(files).map(([name, content]) => [name, scoped(content)])),
  }).useRegistry(registry);
  /** Tags the project as it is, and then adopts hoe. */
  const adopt = async (...tags) => {
    await box.commit("feat!: all that was released");
    for (const tag of tags) await box.git("tag", tag.replace("@/", `${scope}/`));
    const remote = await box.addRemote();
    await box.git("push", "--tags");
    const { output } = await box.ok("-r", "init");
    await box.commit("chore: adopt hoe");
    return { remote, output };
  };
  const change = (message, ...names) =>
    box.commit(message, Object.fromEntries(names.map((name) => [`packages/${name}/index.js`, `// ${message}\n`])));
  const bumps = async (...args) =>
    (await box.ok("-r", "bump", "-n", ...args)).stdout.replaceAll(`${scope}/`, "").trim();
  const shipped = async (name, version, file) => {
    const { dist } = (await registry.packument(`${scope}/${name}`)).versions[version];
    box.write({ "../got.tgz": Buffer.from(await (await fetch(dist.tarball)).arrayBuffer()) });
    return box.extract("../got.tgz", file);
  };
  return { scope, scoped, box, adopt, change, bumps, shipped };
}

let count = 0;

/**
 * Gives a maker of workspaces that know nothing of hoe. It takes each member's package.json fields, the root's, and more
 * files. In members and files, `@/` stands for a scope that is new to the registry.
 */
export function foreignWorkspaces(registry) {
  return (...shape) => foreignWorkspace(registry, `@mono${++count}`, ...shape);
}
