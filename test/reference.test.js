import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bareProject, publicTypes, referencePages } from "../scripts/reference.js";

test("the reference pages are what `npm run reference` writes", async () => {
  for (const [file, text] of await referencePages()) assert.equal(fs.readFileSync(file, "utf8"), text);
});

test("every setting that exists is typed and documented, and no other", async () => {
  const { Spec } = publicTypes();
  assert.deepEqual(
    Spec.filter(({ kind }) => kind === "setting")
      .map(({ name }) => name)
      .sort(),
    (await bareProject()).settings.names.sort(),
  );
  assert.deepEqual(
    Spec.filter(({ doc }) => doc === ""),
    [],
  );
});
