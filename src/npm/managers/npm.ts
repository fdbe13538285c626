import type { Manager } from "./manager.js";

export const npm: Manager = {
  name: "npm",
  frozenInstall: ["ci"],
  add: (_, isDev) => ["install", ...(isDev ? ["--save-dev"] : [])],
  appliesPublishConfig: false,
  runsPrepublish: false,
  passesSettings: () => true,
  scriptsOn: {},
  settings: () => ({}),
};
