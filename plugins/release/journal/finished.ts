// The releases that were finished or dropped in this repository, a line each. Without it, a release whose tag or forge release
// has since been deleted would look unfinished, and its hooks would run twice.
import path from "node:path";
import { readText, writeAtomic } from "hoe-ts";
import type { Checkout } from "../checkout.js";
import type { Release } from "../plan/types.js";

const fileOf = ({ sharedFolder }: Checkout): string => path.join(sharedFolder, "hoe-finished");

export function readFinished(checkout: Checkout): string[] {
  return (readText(fileOf(checkout)) ?? "").split("\n").filter(Boolean);
}

export function addFinished(checkout: Checkout, releases: Release[]): void {
  const lines = new Set([...readFinished(checkout), ...releases.map(({ name, version }) => `${name}@${version}`)]);
  writeAtomic(fileOf(checkout), `${[...lines].join("\n")}\n`);
}
