import { HoeError } from "hoe-ts";

/** Gathers faults, so that all are told at once. */
export class Faults {
  readonly list: string[] = [];

  async from<T>(check: Promise<T>): Promise<T | undefined> {
    return check.catch((error: unknown) => {
      if (!(error instanceof HoeError)) throw error;
      return void this.list.push(error.message);
    });
  }
}
