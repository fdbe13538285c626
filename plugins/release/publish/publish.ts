import { setTimeout as sleep } from "node:timers/promises";
import { HoeError, openRegistry, type PublishedVersion, type TaskContext } from "hoe-ts";
import type { Item, Journal } from "../journal.js";
import type { Site } from "../site.js";
import { type Verdict, verdictOn } from "./npm-errors.js";
import { type Attempt, npmPublish, otpFromCommand } from "./npm-publish.js";

const RETRY_DELAYS_MS = [500, 2000];
const MAX_CODES = 3;

/** The registry has the version, but not our package. */
class Conflict extends HoeError {}

/** Throws unless the registry's copy holds the same files as `tarball`. gzip's bytes and `gitHead` may differ. */
export async function requireSame(
  context: TaskContext,
  published: PublishedVersion,
  tarball: string,
  integrity: string | null,
  registry: string | undefined,
): Promise<void> {
  if (published.dist.integrity === integrity) return;
  const argv = [published.version, "--short", `--tarball=${tarball}`, ...(registry ? [`--registry=${registry}`] : [])];
  const { added, removed, changed } = await context.run("diff", argv);
  const differing = [...added, ...removed, ...changed];
  if (differing.length === 0) return;
  throw new Conflict(
    `${published.name}@${published.version} is already published, with other contents (${differing.slice(0, 5).join(", ")}). A version is never published twice: choose a new one.`,
  );
}

/** Decides whether and how to try again after each failure. */
function retrier(context: TaskContext): (kind: Verdict["kind"], last: Attempt) => Promise<Attempt | undefined> {
  const delays = [...RETRY_DELAYS_MS];
  let codes = 1;
  return async (kind, last) => {
    const delay = kind === "unknown" ? delays.shift() : undefined;
    if (delay !== undefined) {
      context.info("The upload failed. Trying again.");
      return sleep(delay, last, { signal: context.signal });
    }
    if (kind !== "needs-otp") return undefined;
    const hasTries = codes++ < MAX_CODES;
    if (hasTries && context.spec.config.otp_command) return { otp: await otpFromCommand(context), onTerminal: false };
    return context.interactive && (hasTries || !last.onTerminal) ? { otp: undefined, onTerminal: true } : undefined;
  };
}

/**
 * Gets one package onto the registry, and keeps `item.upload` true to what is known. When it throws with `upload` back
 * at `none`, the registry certainly does not have our package.
 */
export async function publish(
  site: Site,
  context: TaskContext,
  journal: Journal,
  item: Item,
  givenOtp: string | undefined,
): Promise<void> {
  const { settings } = journal;
  const registry = openRegistry(context, settings.registry);
  const tarball = site.journals.pathOf(item.tarball ?? "");
  const note = (upload: Item["upload"]): void => ((item.upload = upload), site.journals.write(journal));
  const isThere = async (): Promise<boolean> => {
    // A registry that cannot answer has not said yes.
    const published = await registry.view(item.name, item.version).catch(() => void context.signal.throwIfAborted());
    if (!published) return false;
    await requireSame(context, published, tarball, item.integrity, settings.registry).catch((error: unknown) => {
      if (error instanceof Conflict) note("none");
      throw error;
    });
    return (note("done"), true);
  };
  if ((item.upload !== "none" && (await isThere())) || item.upload === "staged") return;

  const accepted = settings.stage ? "staged" : "done";
  const retry = retrier(context);
  for (let attempt: Attempt = { otp: givenOtp ?? (await otpFromCommand(context)), onTerminal: false }; ;) {
    const before = item.upload;
    context.signal.throwIfAborted();
    note("unsure");
    const { status, code, reason } = await npmPublish(registry, tarball, item, settings, attempt);
    if (status === 0) return note(accepted);
    const { kind, advice } = verdictOn(code, reason);
    if (kind !== "unknown") note(before);
    if ((item.upload === "unsure" || kind === "exists") && (await isThere())) return;
    if (kind === "exists" && before === "unsure") {
      context.info("The registry took an earlier try, and does not show it yet.");
      return note(accepted);
    }
    const next = await retry(kind, attempt);
    if (!next)
      throw new HoeError(
        `npm could not publish ${item.name}@${item.version}${code ? ` (${code})` : ""}: ${reason}\n${advice}`,
      );
    attempt = next;
  }
}
