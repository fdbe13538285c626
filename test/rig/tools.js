// System tools that npm cannot install.
import fs from "node:fs";
import path from "node:path";

const isPresent = (tool) =>
  process.env.PATH.split(path.delimiter).some((folder) => fs.existsSync(path.join(folder, tool)));

/** A test's options: it is skipped, by name, if a tool is absent. With HOE_TEST_ALL set, as in CI, it runs and fails. */
export function needs(...tools) {
  const absent = tools.filter((tool) => !isPresent(tool));
  return { skip: absent.length > 0 && !process.env.HOE_TEST_ALL && `needs ${absent.join(" and ")}` };
}
