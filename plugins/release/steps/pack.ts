import fs from "node:fs";
import path from "node:path";
import { HoeError, type PackageJson, type Packed } from "hoe-ts";
import { asRunning, isExtended, runAgain } from "#internal";
import { fromTop } from "../checkout.js";
import { requireHead } from "../guards.js";
import { commitOf, stepId } from "../journal/journal.js";
import type { Release } from "../plan/types.js";
import { packScriptsLeft, runPackScripts } from "./build.js";
import { requireBuilt } from "./test.js";
import type { Build, Outcome, Run, Step } from "./step.js";

/** The fields by which a tarball can send itself to another registry or dist-tag, or to none. */
function routingOf({ tag, private: isPrivate, publishConfig = {} }: PackageJson): Map<string, unknown> {
  const settings = Object.entries(publishConfig).filter(([key]) => /^(?:tag|(?:@.*:)?registry)$/.test(key));
  const fields = [
    ["tag", tag],
    ["private", isPrivate || undefined],
    ...settings.map(([key, value]) => [`publishConfig.${key}`, value]),
  ];
  return new Map(fields.filter(([, value]) => value !== undefined) as [string, unknown][]);
}

function requirePlanned({ name, version }: Release, planned: PackageJson, packed: PackageJson): void {
  if (packed.version !== version)
    throw new HoeError(`A script changed the version to ${packed.version} during the release.`);
  if (packed.name !== name) throw new HoeError(`A script changed the name to ${packed.name} during the release.`);
  const before = routingOf(planned);
  const [field] = [...routingOf(packed)].find(([key, value]) => before.get(key) !== value) ?? [];
  if (field) throw new HoeError(`A script changed ${field} in package.json during the release. Set it there for good.`);
}

/** What is tagged has to be what was packed. */
async function requireCommitted(run: Run, releases: Release[]): Promise<void> {
  const { checkout, tree, projects } = run;
  const specs = releases.map((release) => projects.of(release).spec);
  const shipped = new Set(specs.flatMap(({ root, files }) => files.map((file) => fromTop(checkout, root, file))));
  const changed = (await tree.differences()).filter(
    ({ file, isTracked, isByScript }) => isTracked || (shipped.has(file) && !isByScript),
  );
  const listed = changed.slice(0, 20).map(({ file }) => `  ${file}`);
  if (changed.some(({ isByScript }) => isByScript))
    throw new HoeError(
      `The build or a hook changed tracked files, so the tag would not match the package. Run it, and commit them. With a level, hoe commits those that ship.\n${listed.join("\n")}`,
    );
  if (changed.length > 0)
    throw new HoeError(
      `Files were changed while the release ran, so the tag would not match the package. Commit or stash them.\n${listed.join("\n")}`,
    );
  await requireHead(run);
}

/** Copies the tarball out of `pkg/`, where another `hoe package` could replace it. */
function keep({ tarballFolder }: Run, packed: Packed): Packed {
  const file = path.join(tarballFolder, path.basename(packed.file));
  fs.mkdirSync(tarballFolder, { recursive: true });
  fs.copyFileSync(packed.file, file);
  fs.rmSync(`${file}.sig`, { force: true });
  if (packed.signature) fs.copyFileSync(packed.signature, `${file}.sig`);
  return { ...packed, file };
}

async function pack(run: Run, release: Release): Promise<Outcome> {
  const context = run.projects.of(release);
  const build = run.builds.get(release.name) as Build;
  const { spec } = context;
  const runsOwnCode = release.scripts.includes("postpack") || isExtended(spec, "package") || spec.hasPlugin("inline");
  // A script could undo a change that is in an earlier member's tarball.
  if (run.packed.size > 0 && (runsOwnCode || packScriptsLeft(run, release).length > 0))
    await requireCommitted(
      run,
      run.plan.releases.filter(({ name }) => run.packed.has(name)),
    );
  await runPackScripts(run, release);
  const argv = [
    ...(run.checkout.git ? [`--git-head=${commitOf(run)}`] : []),
    // Those have run, or are left out.
    ...Object.entries(
      asRunning(
        context.spec.root,
        ["prepack", "prepare", ...(release.scripts.includes("postpack") ? [] : ["postpack"])],
        context.env,
      ),
    ).map((pair) => pair.join("=")),
  ];
  const work = async (): Promise<Packed> =>
    keep(run, (await runAgain(context, "package", { alone: true, argv })) as Packed);
  const packed = await (runsOwnCode ? run.tree.watch(work) : work());
  requirePlanned(release, build.planned, packed.packageJson);
  // Tools such as pinst edit package.json for the tarball, and have postpublish change it back.
  if (spec.workingPackageJson.scripts?.postpublish || packed.packageJson.scripts?.postpublish) {
    await run.tree.putBack(context, [fromTop(run.checkout, spec.root, "package.json")]);
    spec.refresh();
  }
  requireBuilt(run, context, build);
  run.packed.set(release.name, packed);
  return { made: { tarballs: { [release.name]: { file: path.basename(packed.file), integrity: packed.integrity } } } };
}

/** Packs each package, and then makes sure that all of them are the commit's. */
export function packingSteps(releases: Release[]): Step[] {
  const packStep = (release: Release): Step => ({
    id: stepId(release, "pack"),
    kind: "local",
    release,
    guards: ["head"],
    run: (run) => pack(run, release),
  });
  const matchStep: Step = {
    id: "match the commit",
    kind: "local",
    run: (run) => requireCommitted(run, releases),
  };
  return releases.length > 0 ? [...releases.map(packStep), matchStep] : [];
}
