import path from "node:path";
import { HoeError, openRegistry, readText, today, writeText } from "hoe-ts";

const fileOf = ({ home, config }) => path.resolve(home, (config.love_file ?? ".hoe/love.json").replace(/^~\//, ""));

function read(file) {
  try {
    return [...JSON.parse(readText(file) ?? "[]")];
  } catch {
    throw new HoeError(`${file} is not a JSON list. Mend it, or move it away.`);
  }
}

export async function endorse(context) {
  const { spec, args, options, dryRun, print } = context;
  const found = await openRegistry(context).view(args.package);
  if (!found) throw new HoeError(`There is no package ${args.package} on the registry. Check its spelling.`);
  const others = read(fileOf(spec)).filter(({ name }) => name !== found.name);
  const endorsement = { name: found.name, version: found.version, note: options.note, date: today() };
  if (!dryRun) writeText(fileOf(spec), `${JSON.stringify([...others, endorsement], null, 2)}\n`);
  print(`You ${dryRun ? "would " : ""}love ${found.name}.`);
}

export function list({ spec, print }) {
  const lines = read(fileOf(spec)).map(({ name, version, note, date }) => `${date}  ${name}@${version}  ${note}`);
  print(lines.join("\n") || "Nothing yet. Try hoe love PACKAGE.");
}
