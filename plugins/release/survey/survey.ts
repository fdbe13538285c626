// Asks git, the remotes, the registry and the forge. It changes nothing, and does not know what will be released.
import { HoeError, type PackageJson, type Spec, type TaskContext, toMarkdown } from "hoe-ts";
import { connectRegistry, isRecord, withoutCredentials } from "#internal";
import { hasChangeFolder, readChangeFolder, rootSpecOf } from "../change-files/folder.js";
import type { ChangeFacts } from "../change-files/types.js";
import type { Checkout } from "../checkout.js";
import { findForge } from "../forge/detect.js";
import { openForge } from "../forge/open.js";
import { isTrusted, jobOf } from "../job/job.js";
import { readFinished } from "../journal/finished.js";
import { newestReleased } from "../plan/standing.js";
import { promisesForge } from "../plan/tag-message.js";
import type { Request } from "../request.js";
import type { RemoteRefs } from "../remote.js";
import type { Facts, ForgeFacts, Identity, ProjectFacts, PublishFacts, RegistryFacts, TagFacts } from "./facts.js";
import { fitnessFaults, fitnessWarnings, pluginFaults } from "./fitness.js";
import { identify } from "./identity.js";
import { markPassedOver, type PastQuestion, surveyPast } from "./past.js";
import { type Pasts, specsOf, surveyProject } from "./project.js";
import { surveyRegistry } from "./registry.js";
import { readRemotes, surveyRepository } from "./repository.js";
import { surveyScripts } from "./scripts.js";
import { completeTags, readTags } from "./tags.js";

/** Asks about a few packages at a time, and gives the answers by name. */
async function askEach<T>(specs: Spec[], ask: (spec: Spec) => Promise<T>): Promise<Map<string, T>> {
  const answers = new Map<string, T>();
  for (let at = 0; at < specs.length; at += 8)
    await Promise.all(specs.slice(at, at + 8).map(async (spec) => answers.set(spec.name, await ask(spec))));
  return answers;
}

/** A private member is never bumped or published. A single private package is asked about, to be told why not. */
function releasable(checkout: Checkout): Spec[] {
  return specsOf(checkout).filter((spec) => !checkout.context.members || !spec.workingPackageJson.private);
}

/** The options that decide what is asked. */
type Asking = Pick<Request, "level" | "registry" | "stage" | "skip" | "pr" | "packTo" | "snapshot">;

export function repositoryOf({ repository }: PackageJson): string | undefined {
  const url: unknown = isRecord(repository) ? repository.url : repository;
  return typeof url === "string" && url !== "" ? withoutCredentials(url) : undefined;
}

async function surveyPublishing(
  context: TaskContext,
  request: Asking,
  logins: Map<string, Promise<PublishFacts["login"]>>,
): Promise<PublishFacts> {
  const { spec, env } = context;
  const registry = connectRegistry(context, { registry: request.registry });
  const url = await registry.url();
  // Trusted publishing logs in for the upload alone, so whoami fails there. A job that only packs has no login.
  const isUnaskable = isTrusted(env) || request.packTo !== undefined;
  const login = logins.get(url) ?? (isUnaskable ? Promise.resolve("unknown" as const) : registry.login());
  logins.set(url, login);
  const config = await registry.config();
  const pkg = spec.packageJson();
  const scripts = surveyScripts(spec, request.skip);
  const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
  return {
    registry: await surveyRegistry(registry, spec.name),
    login: await login,
    tagField: text(pkg.tag),
    publishConfigTag: text(pkg.publishConfig?.tag),
    hasOwnAccess: pkg.publishConfig?.access !== undefined,
    repository: repositoryOf(pkg),
    provenance: [pkg.publishConfig?.provenance, config.isSet("provenance") ? config.get("provenance") : undefined].find(
      (value) => typeof value === "boolean",
    ),
    notes: toMarkdown(spec.changes ?? "", spec.historyFile ?? ""),
    faults: [...fitnessFaults(spec), ...scripts.faults],
    warnings: [...(await fitnessWarnings(context)), ...scripts.warnings],
    scripts: scripts.toRun,
  };
}

async function surveyForge(checkout: Checkout, facts: Omit<Facts, "forge">, request: Asking): Promise<Facts["forge"]> {
  const { context } = checkout;
  if (request.snapshot !== undefined) return { why: "a snapshot has no forge release" };
  const remotes = facts.git?.remotes ?? [];
  const found = await findForge(checkout, remotes);
  if ("why" in found) {
    if (context.spec.forge && request.packTo === undefined)
      facts.faults.push(`The Hoefile asks for a forge release, but ${found.why}.`);
    return found;
  }
  const forge = openForge(context, found);
  const answers: ForgeFacts = { kind: found.kind, remote: found.remote, releases: {} };
  try {
    if (!(await forge.acceptsToken())) {
      facts.faults.push(
        `${found.api} does not accept ${found.variable}. Renew it, or unset it to release without the forge.`,
      );
      return answers;
    }
    for (const { tagPrefix, version, past } of newestReleased(facts)) {
      const name = tagPrefix + version;
      if (past.distance === 0 || promisesForge(facts.git?.tags[name]))
        answers.releases[name] = await forge.stateOf(name);
    }
    const branch = remotes.find(({ name }) => name === found.remote)?.branch;
    answers.protection = branch && !request.pr ? await forge.protectionOf(branch) : undefined;
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    // An outage is no reason to hold a release up.
    context.warn(`The forge release may fail: ${error.message}`);
  }
  return answers;
}

/** What git says of each package. `tags` gains what it lacks of the tags that matter. */
async function surveyPasts(
  checkout: Checkout,
  remotes: RemoteRefs[],
  { purpose, tags }: PastQuestion,
  registryFactsOf: (name: string) => RegistryFacts | undefined = () => undefined,
): Promise<Pasts> {
  const { context, git } = checkout;
  const identities = await askEach(releasable(checkout), (spec) => identify(context.on(spec), git, tags));
  if (git) await completeTags(checkout, remotes, tags, [...identities.values()]);
  const pasts: Pasts = await askEach(releasable(checkout), async (spec) => {
    const identity = identities.get(spec.name) as Identity;
    const question = { purpose, tags, registry: registryFactsOf(spec.name) };
    const past = git ? await surveyPast(context.on(spec), identity, question) : { changes: [] };
    return { ...identity, past };
  });
  if (git)
    await markPassedOver(
      git,
      [...pasts.values()].map(({ past }) => past),
    );
  return pasts;
}

async function surveyChangeFiles(checkout: Checkout): Promise<ChangeFacts | undefined> {
  const { context } = checkout;
  return hasChangeFolder(context.spec) ? readChangeFolder(checkout, await rootSpecOf(context)) : undefined;
}

/** The facts for a bump. The remotes and the registry are asked only about a version whose tag is not here. */
export async function surveyForBump(checkout: Checkout): Promise<ProjectFacts> {
  const { context, git } = checkout;
  const changeFiles = await surveyChangeFiles(checkout);
  const here = await surveyPasts(checkout, [], { purpose: "bump", tags: git ? await readTags(git, []) : {} });
  const untagged = releasable(checkout).filter(({ name }) => here.get(name)?.past.commit === undefined);
  if (!git || untagged.length === 0) return surveyProject(checkout, here, changeFiles);
  const remotes = await readRemotes(checkout, git, []);
  const registries = await askEach(untagged, (spec) => surveyRegistry(connectRegistry(context.on(spec)), spec.name));
  const tags = await readTags(git, remotes);
  const pasts = await surveyPasts(checkout, remotes, { purpose: "bump", tags }, (name) => registries.get(name));
  return surveyProject(checkout, pasts, changeFiles);
}

/** `assumed` has the commit of each tag that is about to be made, by its name. */
export async function survey(checkout: Checkout, request: Asking, assumed = new Map<string, string>()): Promise<Facts> {
  const { context } = checkout;
  const faults = context.members ? pluginFaults(context.spec) : [];
  const changeFiles = await surveyChangeFiles(checkout);
  const logins = new Map<string, Promise<PublishFacts["login"]>>();
  const purpose = request.pr || (request.level ?? request.snapshot) !== undefined ? "release" : "publish";
  const isPushing = !request.pr && (request.packTo ?? request.snapshot) === undefined;
  const asking =
    checkout.git && request.snapshot === undefined ? readRemotes(checkout, checkout.git, faults) : Promise.resolve([]);
  const askingRegistry = askEach(releasable(checkout), (spec) => surveyPublishing(context.on(spec), request, logins));
  const askPasts = async (): Promise<[Record<string, TagFacts>, Pasts]> => {
    const remotes = await asking;
    const tags = checkout.git ? await readTags(checkout.git, remotes) : {};
    for (const [name, commit] of assumed) tags[name] ??= { id: commit, commit, remotes: [], time: Date.now() };
    const answers = await askingRegistry;
    return [tags, await surveyPasts(checkout, remotes, { purpose, tags }, (name) => answers.get(name)?.registry)];
  };
  const [repository, publishing, [tags, pasts], npm] = await Promise.all([
    asking.then((refs) => checkout.git && surveyRepository(checkout, checkout.git, refs, isPushing)),
    askingRegistry,
    askPasts(),
    request.stage || changeFiles?.rules.isStaged ? context.sh("npm", ["--version"], { capture: true }) : undefined,
  ]);
  const git = repository && { ...repository, tags };
  const facts = {
    ...surveyProject(checkout, pasts, changeFiles, request.skip),
    publishing: Object.fromEntries(publishing),
    git,
    finished: readFinished(checkout),
    npmVersion: npm?.stdout.trim(),
    job: jobOf(context.env),
    faults,
  };
  return { ...facts, forge: await surveyForge(checkout, facts, request) };
}
