// Seeded sequences of releases, faults, kills and other people's acts. MODEL_SEEDS=1-300 runs those in place of a few.
import test from "node:test";
import { runSequence } from "./model/sequence.js";
import { startRegistry } from "./rig/registry.js";

const [first, last = first] = (process.env.MODEL_SEEDS ?? "1-6").split("-").map(Number);
const registries = await Promise.all([startRegistry(), startRegistry()]);

for (let seed = first; seed <= last; seed++) {
  test(`the rules hold through sequence ${seed}`, async (t) => {
    const story = await runSequence(seed, registries);
    if (first === last) t.diagnostic(story.join("\n"));
  });
}
