import path from "node:path";
import { HoeError, openRepository, readText, type Repository, type TaskContext, today } from "hoe-ts";
import { commitsSince, readBackground, reviseHistoryText, tagPrefixOf, usualRemotes } from "#internal";

function repositoryOf(context: TaskContext): Repository {
  const git = openRepository(context);
  if (!git) throw new HoeError("This is not a git repository. Run git init first.");
  return git;
}

export async function changelog(context: TaskContext): Promise<void> {
  const { spec, env } = context;
  const git = repositoryOf(context);
  const prefix = await tagPrefixOf(context, spec.version ?? "");
  const own = (await git.commitOf(`refs/tags/${prefix}${spec.version}`)) && prefix + spec.version;
  const from = env.FROM || own || (await git.lastRelease(prefix));
  const changes = await commitsSince(git, from);
  if (changes.length === 0) return context.info(`There is no commit since ${from ?? "the start"}.`);
  const version = env.VERSION || (await import("semver")).inc(spec.version ?? "0.0.0", "patch") || "0.0.1";
  const file = spec.historyFile ?? "History.md";
  const text = readText(path.resolve(spec.root, file)) ?? "";
  const { repositories, earlier } = await readBackground(git, spec, prefix, "", from);
  const background = { repositories, earlier, tagPrefix: prefix, since: from, now: Date.now() };
  const { entry } = reviseHistoryText(text, file, {
    ...background,
    version,
    date: today(),
    changes: () => changes,
    alwaysDraft: true,
  });
  context.print(entry);
}

export async function tag(context: TaskContext): Promise<void> {
  const { spec, env, info } = context;
  const git = repositoryOf(context);
  const version = env.VERSION || spec.version;
  if (!version || version !== spec.version)
    throw new HoeError(
      `The version to tag is ${version ?? "not known"}, but the project's is ${spec.version ?? "not set"}.`,
    );
  const name = (await tagPrefixOf(context, version)) + version;
  const changed = await git.uncommitted();
  if (changed.length > 0) throw new HoeError(`The working tree is not clean. Commit or stash:\n${changed.join("\n")}`);
  const tagged = await git.commitOf(`refs/tags/${name}`);
  if (tagged && tagged !== (await git.commitOf("HEAD")))
    throw new HoeError(`The tag ${name} is on another commit, and hoe never moves a tag.`);
  const remotes = spec.gitRemotes ?? (await usualRemotes(git));
  if (context.dryRun) return info(`Dry run: would tag ${name}, and push it to ${remotes.join(", ") || "no remote"}.`);
  if (!tagged) await git.tag(name, `${spec.name} ${version}`);
  for (const remote of remotes)
    await git.run(["push", "--no-follow-tags", "--", remote, `refs/tags/${name}`], { interactive: true });
  context.print(name);
}
