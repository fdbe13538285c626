// What the user, a colleague and the servers may do, between two releases or in the middle of one.
import fs from "node:fs";

function edit(world, file = "lib/index.js") {
  fs.appendFileSync(world.box.path(file), `// ${world.word()}\n`);
}

async function pull(world, how) {
  if (await world.tryGit("pull", "--no-edit", how)) return;
  await world.tryGit(how === "--rebase" ? "rebase" : "merge", "--abort");
}

/** The newest tag that a release made. */
async function newestTag({ box }) {
  return (await box.git("tag", "--sort=-version:refname")).split("\n").find((tag) => tag !== "v1.0.0");
}

export const ACTS = {
  edit: (world) => edit(world),
  async commit(world) {
    edit(world);
    await world.tryGit("commit", "-m", "- Mend", "lib/index.js");
  },
  async amend(world) {
    // Nobody amends what is pushed.
    if (await world.has("origin/main", "HEAD")) return;
    edit(world);
    await world.tryGit("commit", "--amend", "--no-edit", "lib/index.js");
  },
  reset: (world) => world.tryGit("reset", "--hard", "origin/main"),
  rebase: (world) => pull(world, "--rebase"),
  pull: (world) => pull(world, "--no-rebase"),
  push: (world) => world.tryGit("push"),
  async "delete the tag"(world) {
    const tag = await newestTag(world);
    if (tag) await world.tryGit("tag", "-d", tag);
  },
  async "a colleague pushes"({ colleague }) {
    await colleague.git("pull", "--ff-only");
    await colleague.commit("- Theirs", { [`${(await colleague.git("rev-parse", "HEAD")).slice(0, 8)}.log`]: "" });
    await colleague.run("git", ["push"]);
  },
  "change the registry": (world) => world.useRegistry(world.proxy === world.proxies[0] ? 1 : 0),
  "protect the branch": ({ remote }) =>
    fs.writeFileSync(
      remote.path("hooks/update"),
      '#!/bin/sh\n[ "$1" != refs/heads/main ] || [ -z "$HOE_MODEL_RUN" ]\n',
      { mode: 0o755 },
    ),
  "hide new versions": (world) => (world.isHiding = true),
};

export function showEverything(world) {
  world.isHiding = false;
  for (const proxy of world.proxies) proxy.hidden.clear();
}

/** Acts that make no sense while hoe runs. */
export const BETWEEN = {
  "show new versions": showEverything,
  async "clone afresh"(world) {
    // A hidden upload whose only trace goes with the old clone is beyond anyone's knowing.
    const tags = (await world.remote.git("tag")).split("\n");
    if (world.proxies.some(({ hidden }) => [...hidden].some((version) => !tags.includes(`v${version}`))))
      showEverything(world);
    world.box = await world.clone();
  },
};
