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
