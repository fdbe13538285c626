import path from "node:path";
import { inPackage } from "../targets.js";
import { buildsOnInstall, type Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { type Graph, isSure } from "./graph.js";
import { isLeftOut } from "./imports.js";

/** Files that the code names by a fixed path. One that it does not read at once may be one that it writes, or only looks for. */
export function checkAssets(unpacked: Unpacked, graph: Graph, root: string | undefined): Finding[] {
  const { files } = unpacked;
  const starts = graph.starts.filter(({ by }) => by !== "types");
  const loaded = graph.reach(
    starts.filter(({ by }) => by !== "bundler"),
    isSure,
  );
  const isShipped = (target: string): boolean =>
    target === "." ||
    ["", ".js"].some((ending) => files.has(target + ending)) ||
    [...files].some((file) => file.startsWith(`${target}/`));
  return [...graph.reach(starts)].flatMap((file) =>
    (graph.sources.scan(file)?.assets ?? []).flatMap(
      ({ path: named, line, isRead, isGuarded, isConditional, when }) => {
        const target = inPackage(path.posix.join(path.posix.dirname(file), named));
        if (isGuarded || target === "" || /^\.\.|(?:^|\/)node_modules\b/.test(target) || isShipped(target)) return [];
        const wasLeftOut = isLeftOut(root, target);
        if (!isRead && !wasLeftOut) return [];
        const isSurelyRead =
          isRead &&
          !isConditional &&
          (wasLeftOut || (when === "load" && loaded.has(file) && !buildsOnInstall(unpacked)));
        const message = `This ${isRead ? "reads" : "names"} ${target}, which does not ship.`;
        return [
          finding("asset-missing", file, message, { line, cause: target, level: isSurelyRead ? "error" : "warning" }),
        ];
      },
    ),
  );
}
