import fs from "node:fs";
import path from "node:path";
import { HoeError, type TaskContext, withTemporaryFolder } from "hoe-ts";
import { typedoc } from "./typedoc.js";

/** Marks a folder as hoe's docs. It is copied along with them. */
export const DOCS_MARK = ".hoe-docs";

/** The part of typedoc's JSON that tells what is documented. */
interface Reflection {
  name: string;
  variant: string;
  kind: number;
  flags?: { isInherited?: boolean; isPrivate?: boolean; isExternal?: boolean };
  comment?: unknown;
  sources?: { fileName: string; line: number }[];
  children?: Reflection[];
  signatures?: Reflection[];
  getSignature?: Reflection;
}

/** typedoc's kinds for a module and a constructor, which seldom need words of their own. */
const EXEMPT = new Set([2, 512]);

export async function docs(context: TaskContext): Promise<void> {
  context.spec.requirePackage("typedoc");
  const folder = context.spec.output.folder("doc");
  await typedoc(context, ["--out", folder]);
  fs.writeFileSync(path.join(folder, DOCS_MARK), "");
  context.print("pkg/doc/index.html");
}

function itemsOf(parent: Reflection, prefix = ""): { label: string; isDocumented: boolean }[] {
  const own = (parent.children ?? []).filter(
    ({ variant, flags }) => variant === "declaration" && !flags?.isInherited && !flags?.isPrivate && !flags?.isExternal,
  );
  return own.flatMap((item) => {
    const [source] = item.sources ?? [];
    const label = `${source ? `${source.fileName}:${source.line}  ` : ""}${prefix}${item.name}`;
    const isDocumented = [item, item.getSignature, ...(item.signatures ?? [])].some(
      (each) => each?.comment !== undefined,
    );
    return EXEMPT.has(item.kind)
      ? itemsOf(item, prefix)
      : [{ label, isDocumented }, ...itemsOf(item, `${prefix}${item.name}.`)];
  });
}

export async function dcov(context: TaskContext): Promise<void> {
  const { spec } = context;
  spec.requirePackage("typedoc");
  const items = await withTemporaryFolder(async (folder) => {
    // --out too, or a project's own setting for it would be written to.
    await typedoc(context, [
      "--json",
      path.join(folder, "api.json"),
      "--out",
      path.join(folder, "html"),
      "--basePath",
      spec.root,
    ]);
    return itemsOf(JSON.parse(fs.readFileSync(path.join(folder, "api.json"), "utf8")) as Reflection);
  });
  const bare = items.filter(({ isDocumented }) => !isDocumented);
  const percent = items.length === 0 ? 100 : Math.floor((1000 * (items.length - bare.length)) / items.length) / 10;
  context.print(
    [
      ...bare.map(({ label }) => label),
      `${percent}% documented: ${items.length - bare.length} of ${items.length}.`,
    ].join("\n"),
  );
  if (percent < spec.dcovThreshold)
    throw new HoeError(
      `${percent}% is under dcovThreshold, ${spec.dcovThreshold}%. Write doc comments for those above.`,
    );
}
