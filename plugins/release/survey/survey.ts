// Asks git, the remotes, the registry and the forge. It changes nothing, and does not know what will be released.
import { HoeError, type Spec, type TaskContext, toMarkdown } from "hoe-ts";
import { connectRegistry, type RegistryConnection } from "#internal";
import type { Checkout } from "../checkout.js";
import { findForge } from "../forge/detect.js";
import { openForge } from "../forge/open.js";
import { readFinished } from "../journal/finished.js";
import { newestReleased } from "../plan/standing.js";
import { promisesForge } from "../plan/tag-message.js";
import type { Request } from "../request.js";
import type { Facts, ForgeFacts, Past, ProjectFacts, PublishFacts, TagFacts } from "./facts.js";
import { fitnessFaults, pluginFaults } from "./fitness.js";
import { surveyPast } from "./past.js";
import { specsOf, surveyProject } from "./project.js";
import { surveyRegistry } from "./registry.js";
import { surveyRepository } from "./repository.js";
import { readTags } from "./tags.js";

/** Asks about a few packages at a time, and gives the answers by name. */
async function forEach<T>(specs: Spec[], ask: (spec: Spec) => Promise<T>): Promise<Map<string, T>> {
  const answers = new Map<string, T>();
  for (let at = 0; at < specs.length; at += 8)
    await Promise.all(specs.slice(at, at + 8).map(async (spec) => answers.set(spec.name, await ask(spec))));
  return answers;
}

/** A private member is never bumped or published. A single private package is asked about, to be told why not. */
function releasable(checkout: Checkout): Spec[] {
  return specsOf(checkout).filter((spec) => !checkout.context.members || !spec.workingPackageJson.private);
}

async function surveyPublishing(
  context: TaskContext,
  registry: RegistryConnection,
  logins: Map<string, Promise<PublishFacts["login"]>>,
): Promise<PublishFacts> {
  const { spec, env } = context;
  const url = await registry.url();
  // Trusted publishing logs in for the upload alone, so whoami fails there.
  const isTrusted = Boolean(env.ACTIONS_ID_TOKEN_REQUEST_URL || env.NPM_ID_TOKEN);
  const login = logins.get(url) ?? (isTrusted ? Promise.resolve("unknown" as const) : registry.login());
  logins.set(url, login);
  const pkg = spec.packageJson();
  const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
  return {
    registry: await surveyRegistry(registry, spec.name),
    login: await login,
    tagField: text(pkg.tag),
    publishConfigTag: text(pkg.publishConfig?.tag),
    hasRepositoryField: Boolean(pkg.repository),
    notes: toMarkdown(spec.changes ?? "", spec.historyFile ?? ""),
    faults: fitnessFaults(spec),
  };
}

async function surveyForge(checkout: Checkout, facts: Omit<Facts, "forge">): Promise<Facts["forge"]> {
  const { context } = checkout;
  const remotes = facts.git?.remotes ?? [];
  const found = await findForge(checkout, remotes);
  if ("why" in found) {
    if (context.spec.forge) facts.faults.push(`The Hoefile asks for a forge release, but ${found.why}.`);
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
    answers.protection = branch && (await forge.protectionOf(branch));
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    // An outage is no reason to hold a release up.
    context.warn(`The forge release may fail: ${error.message}`);
  }
  return answers;
}

function surveyPasts(
  checkout: Checkout,
  tags: Record<string, TagFacts> | undefined,
  publishing?: Map<string, PublishFacts>,
): Promise<Map<string, Past>> {
  return forEach(tags ? releasable(checkout) : [], (spec) =>
    surveyPast(checkout.context.on(spec), tags ?? {}, publishing?.get(spec.name)?.registry),
  );
}

/** The facts for a bump, which asks no remote and no registry. */
export async function surveyLocally(checkout: Checkout): Promise<ProjectFacts> {
  return surveyProject(checkout, await surveyPasts(checkout, checkout.git && (await readTags(checkout.git, []))));
}

export async function survey(checkout: Checkout, request: Pick<Request, "registry" | "stage">): Promise<Facts> {
  const { context } = checkout;
  const faults = context.members ? pluginFaults(context.spec) : [];
  const logins = new Map<string, Promise<PublishFacts["login"]>>();
  const [git, publishing, npm] = await Promise.all([
    checkout.git && surveyRepository(checkout, checkout.git, faults),
    forEach(releasable(checkout), (spec) =>
      surveyPublishing(context.on(spec), connectRegistry(context.on(spec), { registry: request.registry }), logins),
    ),
    request.stage ? context.sh("npm", ["--version"], { capture: true }) : undefined,
  ]);
  const facts = {
    ...surveyProject(checkout, await surveyPasts(checkout, git?.tags, publishing)),
    publishing: Object.fromEntries(publishing),
    git,
    finished: readFinished(checkout),
    npmVersion: npm?.stdout.trim(),
    faults,
  };
  return { ...facts, forge: await surveyForge(checkout, facts) };
}
