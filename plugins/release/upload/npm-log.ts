// npm's debug log tells how far an upload got, which its exit status does not. With the terminal given to npm, it is
// also the only place to read the error.
import fs from "node:fs";
import path from "node:path";

export interface NpmLog {
  code: string | undefined;
  reason: string;
  /** The log shows that the registry cannot have taken the package. */
  isUnsent: boolean;
}

export function parseNpmLog(text: string): NpmLog {
  const errors = [...text.matchAll(/^\d+ error (.*)/gm)].map((match) => match[1] ?? "");
  const reason = errors.filter((line) => !/^code |^A complete log/.test(line)).slice(0, 3);
  // npm announces the upload before it makes it.
  const hasNotBegun = errors.length > 0 && !/^\d+ notice (?:Publishing|Staging) to /m.test(text);
  // It was waiting for a code, or asking again and again whether the browser's login is done.
  const requests = [...text.matchAll(/^\d+ http fetch (\w+ \d+) /gm)].map((match) => match[1]).join(",");
  const wasAsking = reason.includes("canceled") || /PUT 401(?:,GET 202)+$/.test(requests);
  return {
    code: errors.find((line) => line.startsWith("code "))?.slice(5),
    reason: reason.join("\n"),
    isUnsent: hasNotBegun || wasAsking,
  };
}

export function readNpmLog(folder: string): NpmLog {
  const logs = fs.readdirSync(folder).filter((name) => name.endsWith(".log"));
  return parseNpmLog(logs.map((name) => fs.readFileSync(path.join(folder, name), "utf8")).join("\n"));
}
