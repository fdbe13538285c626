// What GitHub Actions and GitLab CI tell a job about itself.
import { readText, type TaskContext } from "hoe-ts";

type Env = TaskContext["env"];

export interface Job {
  /** The web address of the repository that the job runs in. */
  repository: string | undefined;
  /** The job can log in by OIDC, for trusted publishing. */
  isTrusted: boolean;
  /** Whether that repository is public, if the job says. */
  isPublic: boolean | undefined;
}

function isPublicOnGitHub({ GITHUB_EVENT_PATH: file }: Env): boolean | undefined {
  try {
    const event = JSON.parse((file && readText(file)) || "{}") as { repository?: { private?: boolean } };
    return event.repository?.private === undefined ? undefined : !event.repository.private;
  } catch {
    return undefined;
  }
}

export const isTrusted = (env: Env): boolean => Boolean(env.ACTIONS_ID_TOKEN_REQUEST_URL || env.NPM_ID_TOKEN);

export function jobOf(env: Env): Job {
  const { GITHUB_SERVER_URL = "https://github.com", GITHUB_REPOSITORY, CI_PROJECT_URL, CI_PROJECT_VISIBILITY } = env;
  return {
    repository: GITHUB_REPOSITORY ? `${GITHUB_SERVER_URL.replace(/\/$/, "")}/${GITHUB_REPOSITORY}` : CI_PROJECT_URL,
    isTrusted: isTrusted(env),
    isPublic: CI_PROJECT_VISIBILITY ? CI_PROJECT_VISIBILITY === "public" : isPublicOnGitHub(env),
  };
}

/** The branch that the job was started for. GitLab checks out its commit alone. */
export function jobBranch(env: Env): string | undefined {
  return env.CI_COMMIT_BRANCH || /^refs\/heads\/(.+)/.exec(env.GITHUB_REF ?? "")?.[1];
}

/** What a job needs for a push that git has refused in these words, as a further line; or nothing. */
export function pushPermission(env: Env, refusal: string): string {
  if (!/\b40[13]\b|denied|not allowed|not granted|authentication|read.only|could not read Username/i.test(refusal))
    return "";
  if (env.GITHUB_ACTIONS) return "\nThe job needs the permission contents: write.";
  return env.GITLAB_CI ? "\nThe job has to push with a token that has the write_repository scope." : "";
}
