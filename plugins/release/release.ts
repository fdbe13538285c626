// The release task: it deals with what an earlier run left, and picks the kind of release that is asked for.
import { HoeError, type TaskContext } from "hoe-ts";
import { startNpmAhead } from "#internal";
import { carryOut } from "./carry-out.js";
import { type Checkout, openCheckout } from "./checkout.js";
import { outputReleased } from "./job/outputs.js";
import type { Journal } from "./journal/journal.js";
import { withLock } from "./journal/lock.js";
import { hoeFolder, readJournal } from "./journal/store.js";
import { chooseIntent } from "./menu.js";
import { Projects } from "./projects.js";
import { readRequest, type ReleaseOptions, type Request } from "./request.js";
import { dryRun, perform, preflight } from "./start.js";
import { survey } from "./survey/survey.js";
import { abort, resume, showStatus, takeBack } from "./unfinished.js";

async function packTo(checkout: Checkout, request: Request): Promise<void> {
  const { openFolder, packRelease, writeHandover } = await import("./handover/pack-to.js");
  const folder = openFolder(checkout, request) as string;
  const plan = await preflight(checkout, request);
  await writeHandover(checkout, folder, { isPull: false, release: await packRelease(checkout, plan, request, folder) });
}

async function start(checkout: Checkout, asked: Request, killed: Journal | undefined): Promise<void> {
  const { context } = checkout;
  if (asked.pr) return (await import("./pull/pull.js")).releaseByPull(checkout, asked);
  const isBare = (asked.level ?? asked.version ?? asked.snapshot) === undefined && !context.members;
  const intent =
    isBare &&
    context.interactive &&
    !asked.json &&
    (await chooseIntent(context, await survey(checkout, { ...asked, level: "auto" }), asked.preid));
  const request = { ...asked, ...intent };
  if (context.dryRun) return dryRun(checkout, await preflight(checkout, request), request);
  if (request.packTo !== undefined) return packTo(checkout, request);
  await startNpmAhead(context, 1);
  return perform(checkout, await preflight(checkout, request), request, killed);
}

async function releaseLocked(checkout: Checkout, request: Request): Promise<void> {
  const earlier = readJournal(checkout);
  if (request.abort) return earlier ? abort(checkout, earlier, request) : showStatus(checkout, earlier, request);
  if (request.from !== undefined) return (await import("./handover/from.js")).releaseFrom(checkout, request, earlier);
  if (!earlier) return start(checkout, request, undefined);
  if (earlier.phase === "shipping") {
    await carryOut(await resume(checkout, earlier, request));
    return request.pr ? start(checkout, request, undefined) : undefined;
  }

  // A run that was killed before it uploaded is taken back, and planned anew from the world as it is now.
  for (const sentence of await takeBack(checkout, earlier, request)) checkout.context.warn(sentence);
  const projects = new Projects(checkout.context);
  await projects.reload();
  return start({ ...checkout, context: projects.root }, request, earlier);
}

export async function release(context: TaskContext, options: ReleaseOptions): Promise<void> {
  const request = readRequest(context, options);
  if (!context.spec.hasPlugin("package"))
    throw new HoeError("release needs the package plugin, which the Hoefile leaves out.");
  const checkout = await openCheckout(context);
  if (request.status || context.dryRun) {
    const earlier = readJournal(checkout);
    if (earlier || request.status || request.abort) return showStatus(checkout, earlier, request);
    if (request.from === undefined) return start(checkout, request, undefined);
    return (await import("./handover/from.js")).releaseFrom(checkout, request, undefined);
  }
  outputReleased(context, []);
  await withLock(hoeFolder(checkout, checkout.sharedFolder), () => releaseLocked(checkout, request));
  // A later task on the same command line, such as announce, has to see what was released.
  for (const spec of context.members?.all ?? [context.spec]) {
    spec.refresh();
    if (spec.explain("version").version?.source.startsWith("Hoefile")) spec.version = (await spec.reload()).version;
  }
}
