// Loads each entry point of the installed package, and what its programs import from other packages.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { TaskContext } from "hoe-ts";
import { nodeVersion } from "#internal";
import semver from "semver";
import type { Installation } from "../installation.js";
import { load, loadOnce, OLD_LOADER, type Outcome, reasonOf } from "../loading.js";
import type { Unpacked } from "../unpacked.js";
import { admitsOldLoader, admitting } from "./engines.js";
import { type EntryPoint, entryPoints } from "./entry-points.js";
import { type Finding, finding } from "./findings.js";
import { type Graph, isSure } from "./graph.js";
import { programFiles } from "./programs.js";
import { packageOf } from "./resolve.js";
import { verdictOn } from "./smoke-verdict.js";

const MAX_RETRIED = 10;

/** An entry point, and how loading it went. */
export type Loaded = EntryPoint & Outcome;

/** A program is not run. In its place, a module beside it makes each of its imports from a dependency. */
function probesFor({ pkg }: Unpacked, graph: Graph, { own }: Installation): EntryPoint[] {
  const probes = new Map<string, EntryPoint>();
  for (const file of programFiles(graph)) {
    for (const { specifier, by, names, hasAttributes } of graph
      .edgesOf(file)
      .map((edge) => edge.import)
      .filter(isSure)) {
      if (isBuiltin(specifier) || hasAttributes || !pkg.dependencies?.[packageOf(specifier) ?? ""]) continue;
      const quoted = JSON.stringify(specifier);
      const bindings = names.map((name, at) => `${JSON.stringify(name)} as _${at}`).join(", ");
      const text = by === "require" ? `require(${quoted});` : `import { ${bindings} } from ${quoted};`;
      if (probes.has(text)) continue;
      const probe = path.join(own, `hoe-probe-${probes.size}.${by === "require" ? "cjs" : "mjs"}`);
      fs.writeFileSync(probe, text);
      probes.set(text, {
        specifier: pathToFileURL(probe).href,
        by: "import",
        file,
        call: `${by === "require" ? by : "import"}(${quoted})`,
      });
    }
  }
  return [...probes.values()];
}

/** `extra` are loaded too, for their outcomes alone. */
export async function smokeTest(
  context: TaskContext,
  unpacked: Unpacked,
  graph: Graph,
  installation: Installation,
  extra: EntryPoint[],
): Promise<{ findings: Finding[]; loaded: Loaded[] }> {
  const { folder, complaint } = installation;
  if (complaint !== undefined)
    return {
      findings: [finding("smoke-install", "package.json", `The tarball does not install: ${complaint}`)],
      loaded: [],
    };
  const entries = [...entryPoints(unpacked), ...probesFor(unpacked, graph, installation)];
  const isOldLoaderAdmitted = admitsOldLoader(unpacked);
  const flags = isOldLoaderAdmitted || !unpacked.pkg.engines?.node ? OLD_LOADER : [];
  const outcomes = await loadOnce(context, unpacked.tarball, installation, [...entries, ...extra], flags);
  const loaded = [...entries, ...extra].map((entry, at) => ({ ...entry, ...outcomes[at] }));
  const suitsNode = semver.satisfies(nodeVersion, semver.validRange(unpacked.pkg.engines?.node) ?? "*");
  const findings: Finding[] = [];
  const verdict = (entry: EntryPoint, outcome: Outcome): Finding[] =>
    verdictOn(entry, outcome, { unpacked, graph, folder, suitsNode });
  for (const [at, entry] of loaded.slice(0, entries.length).entries()) {
    if (entry.shape || findings.some(({ file }) => file === entry.file)) continue;
    const first = verdict(entry, entry);
    // Entry points can trip over one another in one process, so an error has to show by itself too. A few suffice.
    const { failure } = entry;
    const mayNeedNewLoader =
      failure && flags.length > 0 && (failure.code === "ERR_REQUIRE_ESM" || failure.name === "SyntaxError");
    const needsRetry = first[0]?.level === "error" && (at > 0 || mayNeedNewLoader) && !entry.isLate;
    const [alone] = needsRetry && findings.length < MAX_RETRIED ? await load(context, folder, [entry]) : [];
    if (mayNeedNewLoader && (alone ? alone.shape : findings.at(-1)?.code === "engines-module")) {
      const message = `${entry.call} needs Node 20.19 or 22.12, ${isOldLoaderAdmitted ? `but ${admitting(unpacked)}` : "and engines does not say so"}. On an older one it fails: ${reasonOf(failure)}`;
      findings.push(
        finding("engines-module", entry.file, message, {
          cause: "require",
          level: isOldLoaderAdmitted ? "error" : "warning",
        }),
      );
    } else findings.push(...(alone ? verdict(entry, alone) : first));
  }
  return { findings, loaded };
}
