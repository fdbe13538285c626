// A package's source files, each read and scanned once.
import fs from "node:fs";
import path from "node:path";
import { readText } from "hoe-ts";
import type { Unpacked } from "../unpacked.js";
import { type Finding, finding } from "./findings.js";
import { type Scan, scanSource } from "./scan.js";

const MAX_SOURCE_MB = 16;
const COMPONENT = /\.(?:svelte|vue)$/;

/** A component's scripts. All else becomes blank lines, so that the lines keep their numbers. */
function scriptsOf(component: string): string {
  const parts = component
    .replace(/<!--[^]*?-->/g, (comment) => comment.replace(/.+/g, ""))
    .split(/(?<=^|\n)<script\b(?:[^>"]|"[^"]*")*>([^]*?)<\/script>/);
  return parts.map((part, at) => (at % 2 === 1 ? `${part};` : part.replace(/.+/g, ""))).join("");
}

export class Sources {
  /** About the files that could not be scanned. */
  readonly findings: Finding[] = [];
  readonly #unpacked: Unpacked;
  readonly #scans = new Map<string, Scan | undefined>();
  readonly #types = new Map<string, unknown>();

  constructor(unpacked: Unpacked) {
    this.#unpacked = unpacked;
  }

  /** Gives nothing for a file that is no code, or cannot be read as code. */
  scan(file: string): Scan | undefined {
    if (!this.#scans.has(file)) this.#scans.set(file, this.#read(file));
    return this.#scans.get(file);
  }

  /** The format that a file's ending or its nearest package.json states. With neither, a newer Node goes by its syntax. */
  statedFormat(file: string): "module" | "commonjs" | undefined {
    const type = /\.m[jt]s$/.test(file)
      ? "module"
      : /\.c[jt]s$/.test(file)
        ? "commonjs"
        : this.#typeIn(path.posix.dirname(file));
    return type === "module" || type === "commonjs" ? type : undefined;
  }

  isModule(file: string): boolean {
    const stated = this.statedFormat(file);
    return stated === undefined ? this.scan(file)?.moduleLine !== undefined : stated === "module";
  }

  #typeIn(folder: string): unknown {
    const { files, pkg, folder: root } = this.#unpacked;
    if (folder === ".") return pkg.type;
    if (!files.has(`${folder}/package.json`)) return this.#typeIn(path.posix.dirname(folder));
    if (!this.#types.has(folder))
      this.#types.set(
        folder,
        /"type"\s*:\s*"(module|commonjs)"/.exec(readText(path.join(root, folder, "package.json")) ?? "")?.[1],
      );
    return this.#types.get(folder);
  }

  #skip(file: string, why: string): undefined {
    this.findings.push(finding("import-unchecked", file, why, { level: "warning" }));
    return undefined;
  }

  #read(file: string): Scan | undefined {
    const where = path.join(this.#unpacked.folder, file);
    if (!/\.[cm]?[jt]sx?$|(?:^|\/)[^./]+$/.test(file) && !COMPONENT.test(file)) return undefined;
    if (fs.statSync(where).size > MAX_SOURCE_MB * 2 ** 20)
      return this.#skip(file, `This is over ${MAX_SOURCE_MB} MB, so its imports were not followed.`);
    const source = readText(where) ?? "";
    if (path.extname(file) === "" && !/^#!.*node/.test(source.slice(0, 200))) return undefined;
    try {
      return COMPONENT.test(file) ? scanSource(scriptsOf(source), "component.ts") : scanSource(source, file);
    } catch (error) {
      const { message, loc } = error as Error & { loc?: { line: number } };
      // The syntax of TypeScript, of Flow and of frameworks moves faster than any other parser's.
      if (!loc || !/\.[cm]?js$|^[^.]*$/.test(path.basename(file)) || /@(?:no)?flow\b/.test(source.slice(0, 2000)))
        return this.#skip(file, `This could not be parsed, so its imports were not followed: ${message}`);
      this.findings.push(finding("syntax-error", file, message.replace(/ \(\d+:\d+\)$/, ""), { line: loc.line }));
      return undefined;
    }
  }
}
