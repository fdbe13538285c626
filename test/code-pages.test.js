// Files in the older code pages of other languages.
import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import iconv from "iconv-lite";
import { failed, library, Sandbox } from "./rig/sandbox.js";

async function project(encoding, words) {
  const saved = (text) => iconv.encode(text, encoding);
  const files = { "README.md": saved(`# tidy\n\n${words}\n`), "History.md": saved(`## 1.0.0\n\n- ${words}\n`) };
  const box = await new Sandbox(library({ files })).commit();
  await box.git("tag", "v1.0.0");
  return box;
}

for (const [encoding, words] of Object.entries({
  gbk: "一个用于计算大数的小工具，修复了求和的错误，并且改进了性能。",
  shift_jis: "大きな数を足すための小さなライブラリです。",
  "euc-kr": "큰 수를 더하기 위한 작은 라이브러리입니다 버그를 수정했습니다.",
  "windows-1251": "Небольшая библиотека для сложения больших чисел.",
  "windows-1252": "Größere Zahlen — “à la carte” und ação.",
})) {
  test(`${encoding} is read, and stays ${encoding}`, async () => {
    const box = await project(encoding, words);
    assert.equal(JSON.parse((await box.ok("intuit", "--json")).stdout).description, words);
    await box.commit(`fix: ${words}`);
    await box.ok("bump", "patch");
    assert.deepEqual(
      fs.readFileSync(box.path("History.md")),
      iconv.encode(`## 1.0.1\n\n- ${words}\n\n## 1.0.0\n\n- ${words}\n`, encoding),
    );
    await box.commit("fix: 🙂");
    failed(await box.hoe("bump", "patch"), /History\.md is in .*, which cannot hold the new text/);
  });
}

test("where the code page is unsure, no guess is shipped or written", async () => {
  const box = await project("gbk", "A 求和工具 for big numbers.");
  failed(await box.hoe("package"), /README\.md is not UTF-8, and hoe cannot tell/);
  await box.commit("fix: don’t");
  failed(await box.hoe("bump", "patch"), /History\.md is not UTF-8, and hoe cannot tell/);
  assert.equal(await box.git("status", "--porcelain"), "");
  await box.git("commit", "--amend", "--allow-empty", "-m", "fix: plain");
  await box.ok("bump", "patch");
  assert.match(iconv.decode(fs.readFileSync(box.path("History.md")), "gbk"), /plain[^]*求和工具/);
});
