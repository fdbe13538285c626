// Runs every test file, or those whose names hold one of the words given. Node 20's runner takes no globs.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";

/** What `--quick` runs when it is given no words: the files that start few processes. */
const QUICK = ["bump", "history", "manifest", "plan", "properties", "readme", "spec", "windows"];

const given = process.argv.slice(2).filter((word) => word !== "--quick");
const words = given.length === 0 && process.argv.includes("--quick") ? QUICK.map((name) => `${name}.test`) : given;
const files = fs
  .readdirSync("test")
  .filter((name) => name.endsWith(".test.js") && (words.length === 0 || words.some((word) => name.includes(word))))
  .map((name) => `test/${name}`);
if (files.length === 0) throw new Error(`No test file matches ${words.join(" or ")}.`);

const options = ["--test", "--test-reporter=spec", `--test-concurrency=${Math.max(2, os.availableParallelism())}`];
process.exitCode = spawnSync(process.execPath, [...options, ...files], { stdio: "inherit" }).status ?? 1;
