// The smoke test's child. It is copied into the empty project, and runs there as a user's own module would.
// It loads the entry points that it is fed, and writes down each outcome at once, since the next load may end it.
// An import would also load what Node loads lazily behind these, which takes 10 ms.
const { process } = globalThis;
const fs = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");

const { exit } = process;
const [jobsFile = "", outcomesFile = "", limit = ""] = process.argv.splice(2);
const jobs = JSON.parse(fs.readFileSync(jobsFile, "utf8")) as { specifier: string; by: string }[];
const record = (outcome: object): void => fs.appendFileSync(outcomesFile, `${JSON.stringify(outcome)}\n`);

/** What a module offers. No getter is called, since one may warn or throw. */
function shapeOf(loaded: unknown): object {
  const builtIn = typeof loaded === "function" ? ["length", "name", "prototype", "arguments", "caller"] : [];
  const members = new Map<string, PropertyDescriptor | undefined>();
  const isPlain = (holder: unknown): boolean =>
    Object(holder) !== holder || Array.isArray(holder) || holder === Object.prototype || holder === Function.prototype;
  for (let holder = loaded; !isPlain(holder); holder = Object.getPrototypeOf(holder))
    for (const name of Object.getOwnPropertyNames(holder).slice(0, 20_000))
      if (!members.has(name) && !builtIn.includes(name))
        members.set(name, Object.getOwnPropertyDescriptor(holder, name));
  const namesOf = (fits: (member: PropertyDescriptor | undefined) => unknown): string[] =>
    [...members].filter(([, member]) => fits(member)).map(([name]) => name);
  return {
    type: typeof loaded,
    names: [...members.keys()],
    functions: namesOf((member) => typeof member?.value === "function"),
    getters: namesOf((member) => member?.get),
  };
}

for (const { specifier, by } of jobs) {
  const timer = setTimeout(() => {
    record({ isLate: true });
    exit(0);
  }, Number(limit));
  try {
    record({ shape: shapeOf(by === "import" ? await import(specifier) : createRequire(import.meta.url)(specifier)) });
  } catch (error) {
    const { name, code, message } = Object(error) as NodeJS.ErrnoException;
    record({ failure: { name, code, message: String(message ?? error) } });
  }
  clearTimeout(timer);
}
// An open socket or timer is no fault.
exit(0);
