// One seeded sequence: releases that meet faults, kills and other people's acts, and then a user who follows hoe's advice.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { ACTS, BETWEEN, showEverything } from "./acts.js";
import { look, RULES } from "./rules.js";
import { World } from "./world.js";

/** `checked` is the moment of the prompt. */
const POINTS = [
  "committed",
  "prerelease",
  "test",
  "checked",
  "upload",
  "uploaded",
  "push",
  "forge",
  "release_to",
  "postrelease",
];
const oneOf = (values) => fc.constantFrom(...values);
const trouble = fc.oneof(
  fc.record({ point: oneOf(POINTS), effect: oneOf(["fail", "killed", "killed"]), status: oneOf([403, 503]) }),
  fc.record({ point: oneOf(["test", "checked", "checked", "uploaded"]), effect: oneOf(Object.keys(ACTS)) }),
  fc.record({
    point: oneOf(["upload", "uploaded", "push"]),
    effect: oneOf(["fail", "killed"]),
    status: fc.constant(503),
  }),
);
const acts = fc.array(oneOf([...Object.keys({ ...ACTS, ...BETWEEN }), "commit", "clone afresh"]), {
  minLength: 1,
  maxLength: 3,
});
const round = fc.record({ level: oneOf(["minor", "minor", "minor", "auto", "patch"]), trouble, acts });
const sequence = fc.record({ hasForge: fc.boolean(), rounds: fc.array(round, { minLength: 2, maxLength: 3 }) });

/** Runs hoe once, with at most one trouble, and checks every rule. */
async function runHoe(world, args, { point, effect, status } = {}) {
  world.arm(point);
  const run = { before: await look(world), wasLeftAlone: true };
  const earlier = world.uploads.length;
  const { child, done } = world.startHoe(args);
  let isSprung = false;
  world.uploadStatus = status;
  world.at = async (here) => {
    if (here !== point || (isSprung && effect !== "fail")) return undefined;
    isSprung = true;
    if (effect === "killed") process.kill(-child.pid, "SIGKILL");
    if (!ACTS[effect]) return effect;
    await ACTS[effect](world);
    Object.assign(run, { before: await look(world), wasLeftAlone: false });
    return undefined;
  };
  const result = await done;
  world.at = async () => {};
  world.story.push(
    `$ hoe ${args.join(" ")}${isSprung ? `   (at ${point}: ${effect})` : ""}`,
    result.output.replace(/^/gm, "    "),
  );
  for (const [, version, distTag, url] of result.output.matchAll(
    /^\S+ +(?:\S+ → )?(\d\S+) +(\S+) +v\S+ +\d+ +(http\S+)$/gm,
  ))
    world.shown.set(version, [distTag, url]);
  Object.assign(run, { output: result.output, after: await look(world), uploads: world.uploads.slice(earlier) });
  for (const rule of RULES) await rule(world, run);
  return result;
}

/** Does what hoe's last words tell a user to do. Gives the arguments for the next try. */
async function followAdvice(world, output) {
  const git = async (...args) => {
    world.story.push(`$ git ${args.join(" ")}`);
    if (!(await world.tryGit(...args))) await world.tryGit("merge", "--abort");
  };
  const said = (pattern) => pattern.exec(output)?.[1];
  if (/not clean/.test(output)) await git("commit", "-am", "- Mend");
  if (/git pull/.test(output)) await git("pull", "--no-rebase", "--no-edit");
  if (/git fetch origin tag/.test(output)) await git("fetch", "origin", "--tags");
  if (said(/git merge (\S+)/)) await git("merge", "--no-edit", "-X", "ours", said(/git merge (\S+)/));
  if (/push it yourself/.test(output)) await git("push");
  if (said(/git tag -d (v[\d.]*\d)/)) await git("tag", "-d", said(/git tag -d (v[\d.]*\d)/));
  if (said(/git tag (v\S+ [\da-f]+)$/m)) await git("tag", ...said(/git tag (v\S+ [\da-f]+)$/m).split(" "));
  if (/released from another clone/.test(output)) return ["--abort"];
  const taken = said(/@(\S+) is already published, with other contents/) ?? said(/The tag v(\S+) is taken, and/);
  const next = taken?.replace(/\d+$/, (patch) => Number(patch) + 1) ?? said(/name the next version: hoe release (\S+)/);
  const command = said(/To (?:finish|publish it|finish that release), run:? hoe release (\S+)/) ?? next ?? "minor";
  return [command, ...(said(/add --registry (\S+)/) ? ["--registry", said(/add --registry (\S+)/)] : [])];
}

/** With the troubles over, following the advice has to end in a release. */
async function settle(world) {
  showEverything(world);
  fs.rmSync(world.remote.path("hooks/update"), { force: true });
  world.useRegistry(world.proxies.indexOf(world.uploads.at(-1)?.proxy ?? world.proxy));
  world.story.push("The troubles are over.");
  for (let tries = 0, args = ["minor"]; tries < 7; tries++) {
    // Naming a version is the user's own word that the one before may be passed over.
    world.mayPassOver ||= /^\d/.test(args[0]);
    const { status, output } = await runHoe(world, ["release", ...args, "--yes"]);
    if (status === 0 && args[0] !== "--abort") return;
    args = await followAdvice(world, output);
  }
  assert.fail("The advice leads nowhere.");
}

/** Gives the story of the sequence. A failure has it in its message. */
export async function runSequence(seed, registries) {
  const [{ hasForge, rounds }] = fc.sample(sequence, { seed, numRuns: 1, unbiased: true });
  const world = await World.make(`model-${seed}`, registries, hasForge);
  try {
    for (const { level, trouble: meanwhile, acts: afterwards } of rounds) {
      await runHoe(world, ["release", level, "--yes"], meanwhile);
      for (const name of afterwards) {
        world.story.push(`Then: ${name}.`);
        await (ACTS[name] ?? BETWEEN[name])(world);
      }
    }
    await settle(world);
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${cause.message}\n\n${world.story.join("\n")}`, { cause });
  }
  return world.story;
}
