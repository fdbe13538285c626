// Most projects have no Hoefile, so an error that sends its reader to one has to show what that is.
import { HoeError, isHoeError } from "../errors.js";
import { findHoefile } from "./locate.js";

export const EMPTY_HOEFILE = `import { spec } from "hoe-ts";
export default spec((s) => {
  // your settings
});`;

export function withHoefileAdvice(error: unknown, root: string): unknown {
  if (!isHoeError(error) || !/ in the Hoefile/.test(error.message) || findHoefile(root)) return error;
  const advice = `To start a Hoefile, save this as Hoefile.mjs, beside package.json:\n${EMPTY_HOEFILE}`;
  return new HoeError(`${error.message}\n${advice}`, { usage: error.usage, cause: error });
}
