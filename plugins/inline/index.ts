import os from "node:os";
import { HoeError, type Spec } from "hoe-ts";

const isOn = (s: Spec): boolean => Boolean(s.env.INLINE) && s.env.INLINE !== "0";

/** With `INLINE=1`, the package holds the compiled addons, is for one platform, and compiles nothing when installed. */
export function activate_inline_deps(s: Spec): void {
  if (!s.hasPlugin("compiler"))
    throw new HoeError('The inline plugin ships what the compiler plugin builds. Add "compiler" to plugins.');
  if (!isOn(s)) return;
  const [, system, cpu] = /^([a-z\d]+)-([a-z\d]+)$/.exec(s.env.FORCE_PLATFORM ?? `${os.platform()}-${os.arch()}`) ?? [];
  if (!system || !cpu)
    throw new HoeError("FORCE_PLATFORM should look like linux-x64 or darwin-arm64.", { usage: true });
  s.generatedFiles.push(...s.extensions);
  Object.assign(s.specExtras, { os: [system], cpu: [cpu], gypfile: false });
  const { install, ...others } = s.workingPackageJson.scripts ?? {};
  if (install?.includes("node-gyp")) s.specExtras.scripts = others;
}

export function define_inline_tasks(s: Spec): void {
  if (isOn(s)) s.task("package", { needs: ["compile"] });
}
