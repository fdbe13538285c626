// The registry holds `repository` against the job that attests a package, and refuses the upload if they differ.
import { parseRemote } from "../forge/address.js";
import type { Facts, PublishFacts } from "../survey/facts.js";

const SHORTHANDS: Record<string, string> = { github: "github.com", gitlab: "gitlab.com" };

/** `host/owner/name`, from any of the forms that package.json takes. */
function placeOf(address: string): string {
  const [, forge = "github", project] = /^(?:(github|gitlab):)?([\w.-]+\/[\w./-]+)$/.exec(address) ?? [];
  if (project) return `${SHORTHANDS[forge]}/${project.replace(/\.git$/, "")}`;
  const found = parseRemote(address.replace(/^git\+/, "").replace(/#.*/, ""));
  return found ? `${found.site.hostname}/${found.project}` : address;
}

/** `isCertain` is false where npm may leave provenance off. `isAsked` is `--provenance`. */
export function provenanceTrouble(
  { job }: Facts,
  { repository, provenance }: PublishFacts,
  isAsked: boolean,
): { text: string; isCertain: boolean } | undefined {
  const isStated = isAsked || provenance === true;
  // Under trusted publishing, npm turns it on for a public repository.
  if (!isStated && (!job?.isTrusted || provenance === false || job.isPublic === false)) return undefined;
  const remedy = job?.repository ? ` Run npm pkg set repository.url=git+${job.repository}.git` : "";
  if (repository === undefined)
    return {
      text: `Provenance needs a repository field in package.json.${remedy}`,
      isCertain: isStated || job?.isPublic === true,
    };
  if (!job?.repository || placeOf(repository) === placeOf(job.repository)) return undefined;
  return {
    text: `Provenance needs repository in package.json to be this job's, letter for letter, but it is ${placeOf(repository)}.${remedy}`,
    isCertain: true,
  };
}
