// The whole path, from sow to an import, in a temporary folder and against a Verdaccio on loopback.
import { startRegistry } from "../test/rig/registry.js";
import { HOE, Sandbox, SOW } from "../test/rig/sandbox.js";

const BINS = { hoe: [process.execPath, HOE], sow: [process.execPath, SOW] };

async function show(box, command, ...args) {
  console.log(`\n$ ${[command, ...args].map((word) => (word.includes(" ") ? JSON.stringify(word) : word)).join(" ")}`);
  const [program, ...leading] = BINS[command] ?? [command];
  const { status, output } = await box.run(program, [...leading, ...args]);
  process.stdout.write(output);
  if (status !== 0) process.exit(1);
}

const box = new Sandbox().useRegistry(await startRegistry());
await show(box, "sow", "FreshSprout", "--description", "Grows things.");

const project = box.at("fresh-sprout");
console.log("\n$ npm install");
process.stdout.write((await project.install()).output);
await project.commit("Lock the dependencies");
await project.addRemote();
for (const args of [["test"], ["check_manifest"], ["package"], ["release", "VERSION=1.0.0"]])
  await show(project, "hoe", ...args);

const elsewhere = box.at("elsewhere").write({ "package.json": {} });
await show(elsewhere, "npm", "install", "fresh-sprout");
await show(elsewhere, "node", "-e", "import('fresh-sprout').then((sprout) => console.log(sprout.greet('npm')))");
