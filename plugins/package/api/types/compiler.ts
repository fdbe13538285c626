// Compiles a user's code against two versions of a package, as a strict project with a bundler would.
import path from "node:path";
import type TypeScript from "typescript";
import { loadTypeScript, type TypeScriptApi } from "../../typescript.js";

const USES_DOM =
  /\b(?:HTML\w*Element|Element|Document|Window|Request|Response|Headers|Blob|URL|AbortSignal|ReadableStream|FormData)\b/;

export class Compiler {
  readonly ts: TypeScriptApi = loadTypeScript();
  readonly #folders: string[];
  readonly #options: TypeScript.CompilerOptions;
  readonly #host: TypeScript.CompilerHost;
  /** Each file is parsed once, for both programs. */
  readonly #parsed = new Map<string, TypeScript.SourceFile | undefined>();

  /** `folders` are the projects that the two versions of `name` are installed in. */
  constructor(name: string, folders: string[]) {
    const { ts } = this;
    this.#folders = folders;
    this.#options = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      types: [],
      lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"],
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      allowImportingTsExtensions: true,
      jsx: ts.JsxEmit.Preserve,
    };
    const host = ts.createCompilerHost(this.#options);
    const cache = ts.createModuleResolutionCache(folders[0] ?? "", (file) => file, this.#options);
    this.#host = {
      ...host,
      getSourceFile: (file, language) => {
        // The library's comments are of no use, and take longer to parse than its code.
        const isLibrary = /[\\/]typescript[\\/]lib[\\/]lib\./.test(file);
        const options =
          typeof language === "object" && isLibrary
            ? { ...language, jsDocParsingMode: ts.JSDocParsingMode.ParseNone }
            : language;
        if (!this.#parsed.has(file)) this.#parsed.set(file, host.getSourceFile(file, options));
        return this.#parsed.get(file);
      },
      // TypeScript takes two copies with one name and version for the same, and before a bump these are such copies.
      resolveModuleNameLiterals: (literals, from, _, options, source) =>
        literals.map((literal) => {
          const mode = ts.getModeForUsageLocation(source, literal, options);
          const { resolvedModule: found } = ts.resolveModuleName(
            literal.text,
            from,
            options,
            host,
            cache,
            undefined,
            mode,
          );
          return { resolvedModule: found?.packageId?.name === name ? { ...found, packageId: undefined } : found };
        }),
    };
  }

  /** The declarations that a specifier leads to in one of the projects. */
  resolve(specifier: string, folder: string): string | undefined {
    const { ts } = this;
    const from = path.join(folder, "user.ts");
    return ([ts.ModuleKind.ESNext, ts.ModuleKind.CommonJS] as const)
      .map(
        (mode) =>
          ts.resolveModuleName(specifier, from, this.#options, this.#host, undefined, undefined, mode).resolvedModule
            ?.resolvedFileName,
      )
      .find((file) => file !== undefined && /\.[cm]?tsx?$/.test(file));
  }

  programOf(declarations: string[]): TypeScript.Program {
    const create = (): TypeScript.Program => this.ts.createProgram(declarations, this.#options, this.#host);
    const program = create();
    if (!program.getSourceFiles().some((file) => !program.isSourceFileDefaultLibrary(file) && USES_DOM.test(file.text)))
      return program;
    this.#options.lib = [...(this.#options.lib ?? []), "lib.dom.d.ts"];
    return create();
  }

  /** For each project, each source's first error there, or `undefined`. The versions are compiled apart, since each may declare globals. */
  compile(sources: string[]): (string | undefined)[][] {
    const { ts } = this;
    return this.#folders.map((folder) => {
      const files = sources.map((text, at) => {
        const file = path.join(folder, `witness-${at}.ts`).replaceAll(path.sep, "/");
        this.#parsed.set(file, ts.createSourceFile(file, text, ts.ScriptTarget.ES2022));
        return file;
      });
      const program = ts.createProgram(files, this.#options, this.#host);
      return files.map((file) => {
        const source = program.getSourceFile(file);
        const [first] = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
        const words = first && ts.flattenDiagnosticMessageText(first.messageText, "\n").split("\n")[0];
        return first && `TS${first.code}: ${words?.replace(/[^\s'"]*\/smoke\/node_modules\//g, "").slice(0, 300)}`;
      });
    });
  }
}
