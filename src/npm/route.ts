// Which settings hold for a project: npm's, its own package manager's, publishConfig's and the command line's.
import fs from "node:fs";
import path from "node:path";
import type { Env } from "../host/host.js";
import { projectOf } from "../spec/project.js";
import type { Spec } from "../spec/types.js";
import { defaultRegistry, loadNpmConfig, type NpmConfig } from "./config.js";
import { managerOf } from "./package-manager.js";

export interface Route {
  /** As `--registry` gives it. */
  registry?: string;
  /** A package's name. For that one, `registry` holds even against a scope's own registry. */
  pinnedFor?: string;
  /** It is where the project's dependencies come from, and not where it is published. */
  isForInstall?: boolean;
}

export interface Routed {
  config: NpmConfig;
  /** Where npm would be run. */
  folder: string;
  /** What a real npm has to be told besides. Only a publish reads `publishConfig` by itself. */
  flags: string[];
}

/** A release asks for the same settings many times, and for each member. They are read again only if a file has changed. */
async function configFor(spec: Spec, ...question: Parameters<typeof loadNpmConfig>): Promise<NpmConfig> {
  const { commonMemo } = projectOf(spec);
  const key = `npm's settings for ${JSON.stringify(question)}`;
  const earlier = commonMemo.get(key) as Promise<NpmConfig> | undefined;
  const known = earlier && (await earlier.catch(() => undefined));
  if (known?.isCurrent()) return known;
  const loading = loadNpmConfig(...question);
  commonMemo.set(key, loading);
  return loading;
}

export async function loadRoute(spec: Spec, env: Env, { registry, pinnedFor, isForInstall }: Route): Promise<Routed> {
  const { root, workspace } = spec;
  const top = workspace?.root ?? root;
  const isAsOnDisk = spec.specExtras.publishConfig === undefined && projectOf(spec).publishFolder === undefined;
  const { publishConfig } = isAsOnDisk || isForInstall ? spec.workingPackageJson : spec.packageJson();
  const scope = /^@[^/]+/.exec(pinnedFor ?? spec.name)?.[0];
  const manager = managerOf(root).settings({
    root,
    top,
    env,
    pkg: { ...spec.workingPackageJson, publishConfig },
    scope,
    purpose: isForInstall ? "install" : "publish",
    defaultRegistry: defaultRegistry(),
  });

  const scopeKey = `${scope}:registry`;
  const decided = pinnedFor === undefined && registry === undefined ? manager.publishRegistry : undefined;
  const forPublish = {
    registry: registry ?? decided ?? publishConfig?.registry,
    ...(scope && { [scopeKey]: pinnedFor === undefined ? (publishConfig?.[scopeKey] ?? decided) : registry }),
    // With `scope` set, npm sends even an unscoped package to that scope's registry.
    ...(pinnedFor !== undefined && { scope: "" }),
  };
  // In a member's folder npm would act on the workspace, and some commands refuse to.
  const settings = { ...(!isForInstall && forPublish), ...(workspace && { workspaces: "false" }) };
  const flags = Object.entries(settings).flatMap(([key, value]) =>
    typeof value === "string" ? `--${key}=${value}` : [],
  );
  // npm reads only one of a workspace's .npmrc files. A member's own is laid over the root's.
  const folder = fs.existsSync(path.join(root, ".npmrc")) ? root : top;
  const inherited = folder === top ? {} : (await configFor(spec, top, flags, env)).project;
  return { config: await configFor(spec, folder, flags, env, { manager, inherited }), folder, flags };
}
