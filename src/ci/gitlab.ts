import {
  addressOf,
  checking,
  type CiProject,
  hoeOf,
  INSTALL_HOE,
  installing,
  items,
  notes,
  packing,
  publishing,
} from "./commands.js";

/** GitLab hands on only what is inside the project's folder. */
const FOLDER = ".hoe-release";
const TARGET = "$CI_MERGE_REQUEST_TARGET_BRANCH_NAME";
const FETCH_TARGET = `git fetch --tags origin "+${TARGET}:refs/remotes/origin/${TARGET}"`;

/** The job's own token may not push. */
const PUSH_WITH_TOKEN = [
  'git remote set-url origin "$CI_PROJECT_URL.git"',
  `git config credential.helper '!f() { echo username=oauth2; echo "password=$GITLAB_TOKEN"; }; f'`,
];

const script = (commands: string[]): string => `  script:\n${items("    - ", commands)}`;
const hoeFrom = (project: CiProject): string =>
  project.hoeFrom && `\n  HOE_FROM: ${JSON.stringify(addressOf(project).replaceAll("$", "$$$$"))}`;

const pipeline = (project: CiProject): string => `${notes(project, ".gitlab-ci.yml")}
# Set GITLAB_TOKEN to a token with the api and write_repository scopes: masked, and for the environment release alone.
default:
  image: node:24

variables:
  GIT_DEPTH: "0"
  GIT_AUTHOR_NAME: $GITLAB_USER_NAME
  GIT_AUTHOR_EMAIL: $GITLAB_USER_EMAIL
  GIT_COMMITTER_NAME: $GITLAB_USER_NAME
  GIT_COMMITTER_EMAIL: $GITLAB_USER_EMAIL${hoeFrom(project)}

check:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
${script([FETCH_TARGET, ...checking(project, TARGET, "$CI_MERGE_REQUEST_SOURCE_BRANCH_NAME"), `${hoeOf(project)} test`])}

# This job runs the project's code, and can only read.
pack:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
${script([...installing(project), INSTALL_HOE, packing(project, FOLDER)])}
  artifacts:
    when: always
    expire_in: 1 week
    paths: [${FOLDER}]

# This job can publish, and runs none of it. After a failure above, it still updates the merge request.
publish:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      when: always
  needs: [pack]
  environment: release
  resource_group: release
  id_tokens:
    NPM_ID_TOKEN:
      aud: ${JSON.stringify(`npm:${project.registryHost}`)}
    SIGSTORE_ID_TOKEN:
      aud: sigstore
${script([...PUSH_WITH_TOKEN, INSTALL_HOE, publishing(project, FOLDER)])}
`;

export function forGitLab(project: CiProject): Record<string, string> {
  return { ".gitlab-ci.yml": pipeline(project) };
}
