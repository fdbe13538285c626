// In GitHub Actions, a finding is shown on the pull request beside its line.
import path from "node:path";
import { relativePath } from "../host/files.js";
import type { TaskContext } from "../tasks/context-types.js";
import { scopeBehind } from "../tasks/scope.js";

export interface Annotation {
  level: "error" | "warning";
  title: string;
  message: string;
  /** From the project's root. */
  file?: string | undefined;
  line?: number | null | undefined;
}

const escaped = (text: string, special: RegExp): string => text.replace(special, (each) => encodeURIComponent(each));

/** The line has to start with the command, so it gets no member's label. Use `stderr` where stdout is JSON. */
export function annotate(
  context: TaskContext,
  stream: "stdout" | "stderr",
  { level, title, message, file, line }: Annotation,
): void {
  const { env, spec } = context;
  if (env.GITHUB_ACTIONS !== "true") return;
  const top = env.GITHUB_WORKSPACE ?? spec.workspace?.root ?? spec.root;
  const place = file && relativePath(top, path.resolve(spec.root, file));
  const properties = Object.entries({ file: place, line, title }).flatMap(([key, value]) =>
    value ? `${key}=${escaped(String(value), /[%\r\n:,]/g)}` : [],
  );
  scopeBehind(context).session.reporter.write(
    stream,
    `::${level} ${properties.join(",")}::${escaped(message, /[%\r\n]/g)}\n`,
  );
}
