// The commands of the workflows that `sow` and `hoe init --ci` write. Both forges run the same.
import type { Manager } from "../npm/managers/manager.js";

/** What the workflows have to know of a project. */
export interface CiProject {
  manager: Manager;
  /** The package that has the manager's command, with its version. npm needs none. */
  managerPackage?: string | undefined;
  hasLock: boolean;
  isWorkspace: boolean;
  hasChangeFiles: boolean;
  /** The branch that is released from. */
  branch: string;
  /** The range that the project has for hoe-ts, if it has one. */
  hoeFrom: string;
  /** The host of the registry that it is published to. */
  registryHost: string;
}

/** Shell commands as the items of a YAML list, each after `lead`. */
export function items(lead: string, commands: string[]): string {
  const scalar = (command: string): string =>
    /: | #|^["']/.test(command) ? `'${command.replaceAll("'", "''")}'` : command;
  return commands.map((command) => lead + scalar(command)).join("\n");
}

const FROM_ANYWHERE = "--install-links --allow-git=all --allow-remote=all";
export const INSTALL_HOE = `npm install --global ${FROM_ANYWHERE} "\${HOE_FROM:?Set the variable HOE_FROM to the address of hoe-ts.}"`;

export function installing({ manager, managerPackage, hasLock, hoeFrom }: CiProject): string[] {
  const allow = /^(?:git|https?:)/.test(hoeFrom) ? " --allow-git=root --allow-remote=root" : "";
  if (manager.name === "npm")
    return [
      hasLock
        ? `npm ci${allow}`
        : `if [ -f package-lock.json ]; then npm ci${allow}; else npm install --no-package-lock${allow}; fi`,
    ];
  const install = [manager.name, ...(hasLock ? manager.frozenInstall : ["install"])].join(" ");
  return [`npm install --global ${managerPackage}`, install];
}

export const hoeOf = ({ isWorkspace }: CiProject): string => (isWorkspace ? "hoe -r" : "hoe");

/** `base` and `source` are the variables that name the pull request's branches. hoe's own has used the change files up. */
export function checking(project: CiProject, base: string, source: string): string[] {
  const hoe = hoeOf(project);
  return [
    ...installing(project),
    INSTALL_HOE,
    `${hoe} check_package`,
    `${hoe} check_api --next`,
    ...(project.hasChangeFiles
      ? [`case "${source}" in hoe/release/*) ;; *) hoe check_changes --since "origin/${base}" ;; esac`]
      : []),
  ];
}

export const packing = (project: CiProject, folder: string): string =>
  `${hoeOf(project)} release auto --pr --pack-to ${folder}`;
export const publishing = (project: CiProject, folder: string): string =>
  `${hoeOf(project)} release --from ${folder} --pr --yes \${HOE_STAGE:+--stage}`;

/** `file:` names a path of the checkout, where npm's global install would take it for one too. */
export const addressOf = ({ hoeFrom }: CiProject): string => hoeFrom.replace(/^file:(?!\/|\.)/, "file:./");

export function notes({ hoeFrom }: CiProject, file: string): string {
  return [
    "# Each push to the main branch opens or updates a release pull request, and merging that publishes it.",
    `# Make the first release by hand. Then, on the registry, add this repository and ${file} as the package's trusted publisher.`,
    ...(hoeFrom
      ? []
      : ["# hoe-ts is on no registry: set the variable HOE_FROM to the URL of its tarball, or its git URL."]),
    "# To have each version wait for your approval on the registry, set the variable HOE_STAGE to 1.",
  ].join("\n");
}
