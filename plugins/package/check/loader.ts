// The smoke test's child. It is copied into the empty project, and runs there as a user's own module would.
// It loads the entry points that it is fed, and writes down each outcome at once, since the next load may end it.
import fs from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";

const { exit } = process;
const [jobsFile = "", outcomesFile = "", limit = ""] = process.argv.splice(2);
const jobs = JSON.parse(fs.readFileSync(jobsFile, "utf8")) as { specifier: string; by: string }[];
const record = (outcome: object): void => fs.appendFileSync(outcomesFile, `${JSON.stringify(outcome)}\n`);

for (const { specifier, by } of jobs) {
  const timer = setTimeout(() => (record({ isLate: true }), exit(0)), Number(limit));
  try {
    await (by === "import" ? import(specifier) : void createRequire(import.meta.url)(specifier));
    record({});
  } catch (error) {
    const { name, code, message } = Object(error) as NodeJS.ErrnoException;
    record({ failure: { name, code, message: String(message ?? error) } });
  }
  clearTimeout(timer);
}
// An open socket or timer is no fault.
exit(0);
