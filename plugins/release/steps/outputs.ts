// Who last wrote each shipped file that git does not track.
import path from "node:path";
import { openRepository, type Spec, type TaskContext } from "hoe-ts";
import { readTracked, stampOf } from "#internal";
import { fingerprint } from "../working-tree.js";
import type { Run, Stamps } from "./step.js";

/** Those of some files that still have their stamp. */
export function withSameStamp({ root }: Spec, stamps: Stamps, files: string[]): string[] {
  return files.filter((file) => stamps.has(file) && stamps.get(file) === stampOf(path.join(root, file)));
}

export class Outputs {
  /** As they were when this was made. */
  readonly before: Stamps;
  readonly #spec: Spec;
  /** Absent without git. */
  readonly #isTracked: ((file: string) => boolean) | undefined;

  private constructor(spec: Spec, isTracked: ((file: string) => boolean) | undefined) {
    this.#spec = spec;
    this.#isTracked = isTracked;
    this.before = this.stamps();
  }

  static async of({ checkout }: Run, context: TaskContext): Promise<Outputs> {
    const git = checkout.git && openRepository(context);
    return new Outputs(context.spec, git && (await readTracked(git)));
  }

  stamps(): Stamps {
    const { files, root } = this.#spec;
    return new Map(
      files.filter((file) => !this.#isTracked?.(file)).map((file) => [file, stampOf(path.join(root, file))]),
    );
  }

  /** To be called after the build. Gives a function that tells which files have been given other contents since. */
  mark(): () => Stamps {
    const built = this.stamps();
    const contentOf = (file: string): string => fingerprint(path.join(this.#spec.root, file));
    const known = [...built.keys()].filter((file) => !this.#isTracked || built.get(file) !== this.before.get(file));
    const contents = new Map(known.map((file) => [file, contentOf(file)]));
    return () =>
      new Map(
        [...this.stamps()].filter(
          ([file, stamp]) => stamp !== built.get(file) && contents.get(file) !== contentOf(file),
        ),
      );
  }
}
