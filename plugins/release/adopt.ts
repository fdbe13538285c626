// The end of `hoe init`: a look at the first release, while there is still time to mend what is in its way.
import { HoeError, type TaskContext } from "hoe-ts";
import { onceInCommand } from "#internal";
import { openCheckout } from "./checkout.js";
import { writeWorkflows } from "./job/workflows.js";
import { adoptLockstep } from "./lockstep.js";
import { filesAsking } from "./plan/from-files.js";
import { planRelease } from "./plan/plan.js";
import { bulleted, Refusal } from "./plan/refusals.js";
import { Projects } from "./projects.js";
import { commandFor, type Request } from "./request.js";
import { survey } from "./survey/survey.js";

const PATCH = { level: "patch", skip: [], provenance: false, stage: false } as Partial<Request> as Request;

async function foreseeRelease(context: TaskContext): Promise<void> {
  const { print, members } = context;
  try {
    const facts = await survey(await openCheckout(context), PATCH);
    // init's own files are about to be committed.
    if (facts.git) facts.git.uncommitted = [];
    for (const { past } of facts.packages) past.changes.push({ kind: "chore", text: "Adopt hoe" });
    const isByFiles = facts.changeFiles?.pre || facts.packages.some((pkg) => filesAsking(facts, pkg).length > 0);
    const request = isByFiles ? { ...PATCH, level: "auto" } : PATCH;
    const { plan, warnings } = planRelease(facts, request);
    const remotes = plan.remotes.map(({ name }) => name).join(" and ");
    const outcomes = plan.releases.map(
      ({ name, version, distTag, registry, tag }) =>
        `publish ${name}@${version} as ${distTag} to ${registry}${tag ? `, and tag it ${tag}` : ""}${remotes && ` on ${remotes}`}.`,
    );
    const command = commandFor(request, members !== undefined, {});
    if (outcomes.length === 0)
      return print(`\nCommit these files. Then hoe change writes a change file, and ${command} releases it.`);
    // The commit that adds hoe's files to a member is no change of that member's.
    const when = members && !isByFiles ? ", for each member that has changed" : "";
    print(
      `\nCommit these files. Then ${command} would${members ? `${when}:\n${bulleted(outcomes)}` : ` ${outcomes[0]}`}`,
    );
    if (warnings.length > 0) print(`Before that, note:\n${bulleted(warnings)}`);
    print("Your tests and the checks of the tarball have not run yet. To try them, add --dry-run.");
  } catch (error) {
    if (!(error instanceof HoeError)) throw error;
    const faults = error instanceof Refusal ? error.faults : [error.message];
    print(`\nCommit these files. This would still stop the first release:\n${bulleted(faults)}`);
  }
}

/** A workspace is looked at once, after its last member. */
export async function afterInit(context: TaskContext, ci: "github" | "gitlab" | undefined): Promise<void> {
  const { members } = context;
  const root = members ? context.on(members.root) : context;
  if (members) {
    const adopted = onceInCommand(context, "adopted members", () => new Set<string>());
    adopted.add(context.spec.name);
    if (adopted.size < members.selected.length) return;
    if (!context.dryRun) await adoptLockstep(root, members.all);
  }
  if (ci) await writeWorkflows(root, ci);
  if (context.dryRun) return;
  const projects = new Projects(root);
  await projects.reload();
  await foreseeRelease(projects.root);
}
