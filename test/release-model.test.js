// Seeded sequences of releases, faults, kills and other people's acts. MODEL_SEEDS=1-300 runs those in place of a few.
import test from "node:test";
import { runSequence } from "./model/sequence.js";
import { startRegistry } from "./rig/registry.js";

const [first, last = first] = (process.env.MODEL_SEEDS ?? "1-6").split("-").map(Number);
const registries = await Promise.all([startRegistry(), startRegistry()]);

const seeds = Array.from({ length: last - first + 1 }, (_, at) => first + at);
// In 87 the published commit is amended away, and its version is left with no tag.
if (!process.env.MODEL_SEEDS) seeds.push(87);

for (const seed of seeds) {
  test(`the rules hold through sequence ${seed}`, async (t) => {
    const story = await runSequence(seed, registries);
    if (first === last) t.diagnostic(story.join("\n"));
  });
}
