import {
  addressOf,
  checking,
  type CiProject,
  INSTALL_HOE,
  installing,
  items,
  notes,
  packing,
  publishing,
} from "./commands.js";

const FOLDER = '"$RUNNER_TEMP/release"';
const BOT = "github-actions[bot]";

const SET_UP = `    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false`;

const run = (commands: string[]): string => items("      - run: ", commands);
const hoeFrom = (project: CiProject): string =>
  project.hoeFrom ? JSON.stringify(addressOf(project)) : "${{ vars.HOE_FROM }}";

const checks = (project: CiProject): string => `name: Checks

on: pull_request

permissions:
  contents: read

env:
  HOE_FROM: ${hoeFrom(project)}

jobs:
  check:
${SET_UP}
${run(checking(project, "$GITHUB_BASE_REF", "$GITHUB_HEAD_REF"))}
`;

const release = (project: CiProject): string => `${notes(project, "release.yml")}
# In the repository's settings, turn on "Allow GitHub Actions to create and approve pull requests".
name: Release

on:
  push:
    branches: [${JSON.stringify(project.branch)}]
  workflow_dispatch:

permissions: {}

concurrency: release

env:
  HOE_FROM: ${hoeFrom(project)}
  GIT_AUTHOR_NAME: ${BOT}
  GIT_AUTHOR_EMAIL: 41898282+${BOT}@users.noreply.github.com
  GIT_COMMITTER_NAME: ${BOT}
  GIT_COMMITTER_EMAIL: 41898282+${BOT}@users.noreply.github.com

jobs:
  # This job runs the project's code, and can only read.
  pack:
    permissions:
      contents: read
      pull-requests: read
${SET_UP}
${run([...installing(project), INSTALL_HOE, packing(project, FOLDER)])}
        env:
          GITHUB_TOKEN: \${{ github.token }}
      - uses: actions/upload-artifact@v4
        if: \${{ !cancelled() }}
        with:
          name: release
          path: \${{ runner.temp }}/release
          overwrite: true

  # This job can publish, and runs none of it. After a failure above, it still updates the pull request.
  publish:
    needs: pack
    if: \${{ !cancelled() }}
    permissions:
      contents: write
      pull-requests: write
      id-token: write
${SET_UP}
      - uses: actions/download-artifact@v5
        with:
          name: release
          path: \${{ runner.temp }}/release
${run([INSTALL_HOE, publishing(project, FOLDER)])}
        id: release
        env:
          GITHUB_TOKEN: \${{ github.token }}
          HOE_STAGE: \${{ vars.HOE_STAGE }}
`;

export function forGitHub(project: CiProject): Record<string, string> {
  return { ".github/workflows/checks.yml": checks(project), ".github/workflows/release.yml": release(project) };
}
