import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { load } from "js-yaml";
import { failed, hoefile, library, Sandbox, succeeded } from "./rig/sandbox.js";
import { serve } from "./rig/servers.js";
import { needs } from "./rig/tools.js";

const HOSTILE = `</string> ]]> & <!channel> @everyone "q" {{ x }} \u0007`;
const AUTHOR = 'Zoë "Z"\r\nBcc: x@example.com\n---\nadmin: true';
const announcing = (blogs, settings = "") =>
  new Sandbox(
    library({
      pkg: { name: "@acme/tidy" },
      files: {
        "History.md": null,
        "History.rdoc": `=== 1.0.0 / 2026-01-31\n\n* Use +tidy+ {now}[https://example.com].\n* ${HOSTILE}\n`,
      },
      unlisted: {
        "../home/.hoerc": JSON.stringify({ blogs }),
        "Hoefile.js": hoefile(`s.developer(${JSON.stringify(AUTHOR)}, "z@example.com"); ${settings}`),
      },
    }),
  );
const python = async (box, code, input) =>
  JSON.parse(succeeded(await box.run("python3", ["-c", `import sys, json\n${code}`], { input })).stdout);

test(
  "debug_email gives Markdown, and headers that a mail parser reads as they were meant",
  needs("python3"),
  async () => {
    const box = announcing([], 's.emailTo = ["list@example.com"]; s.postInstallMessage = "Enjoy.";');
    assert.match(
      (await box.ok("debug_email")).stdout,
      /^\[ANN\] @acme\/tidy 1\.0\.0 Released\n[^]*### 1\.0\.0[^]*`tidy` \[now\]\(https:\/\/example\.com\)[^]*Enjoy/,
    );
    const read =
      "import email, email.header as h\nm = email.message_from_file(sys.stdin)\nprint(json.dumps({k: str(h.make_header(h.decode_header(v))) for k, v in m.items()}))";
    const headers = await python(box, read, (await box.ok("debug_email", "FULL=1")).stdout);
    assert.deepEqual(
      [headers.From, headers.To, headers.Bcc],
      ['Zoë "Z" Bcc: x@example.com --- admin: true <z@example.com>', "list@example.com", undefined],
    );
  },
);

test("post_blog reaches a folder, metaWeblog and a webhook, and text stays text", async () => {
  const server = await serve(({ path }) => ({
    body:
      path === "/rpc" ? "<methodResponse>\n<params><param><value>7</value></param></params></methodResponse>" : "ok",
  }));
  const box = announcing([
    { url: "url", user: "user" },
    { path: "~/posts", cmd: "ls > ../listed" },
    {
      url: `${server.url}rpc`,
      blog_id: 1,
      user: "ada",
      password: "p<&",
      extra_headers: { mt_convert_breaks: "markdown" },
    },
    { webhook: `${server.url}hooks/SECRET` },
  ]);
  await box.ok("announce", "--dry-run");
  assert.deepEqual([server.requests, box.has("../home/posts")], [[], false]);
  const { output } = await box.ok("announce");
  assert.deepEqual([output.match(/^Sent to/gm).length, output.includes("SECRET")], [3, false]);

  const name = box.read("../home/listed").trim();
  assert.match(name, /^\d{4}-\d\d-\d\d-acme-tidy-1\.0\.0\.md$/);
  const matter = load(box.read(`../home/posts/${name}`).split(/^---$/m)[1]);
  assert.deepEqual([matter.title, matter.author, matter.admin], ["@acme/tidy 1.0.0 Released", AUTHOR, undefined]);

  const [[id, user, password, post, isPublished], method] = await python(
    box,
    "import xmlrpc.client as x\nprint(json.dumps(x.loads(sys.stdin.read())))",
    server.requests[0].raw,
  );
  assert.deepEqual(
    [method, id, user, password, isPublished, post.mt_convert_breaks],
    ["metaWeblog.newPost", "1", "ada", "p<&", true, "markdown"],
  );
  assert.ok(post.description.includes(HOSTILE.slice(0, -1)));
  const { text, content, allowed_mentions } = server.requests[1].json;
  assert.deepEqual(
    [text.includes("<!channel>"), content.includes(HOSTILE), allowed_mentions],
    [false, true, { parse: [] }],
  );
});

test("a destination that fails or hangs stops no other, and is not called sent", async () => {
  const fault =
    "<methodResponse><fault><value><struct><member><name>faultString</name><value><string>Bad login</string></value></member></struct></value></fault></methodResponse>";
  const server = await serve(
    ({ path }) => ({ "/fault": { body: fault }, "/500": { status: 500 }, "/hang": new Promise(() => {}) })[path] ?? {},
  );
  const box = announcing([
    { url: `${server.url}fault` },
    { webhook: `${server.url}500` },
    { webhook: `${server.url}hang`, timeout: 0.2 },
    { url: server.url },
    {},
    { path: "posts" },
  ]);
  const { stdout } = failed(
    await box.hoe("post_blog"),
    /refused: Bad login\n.*answered 500\.\n.*did not answer in time.*\n.*not XML-RPC\.\n.*needs a path/,
  );
  assert.equal(stdout, "Sent to posts\n");
});

const chatty = (blogs, entry) =>
  new Sandbox(
    library({
      pkg: { homepage: "https://example.com/a?b=1&c=2" },
      files: { "History.md": `## 1.0.0 / 2026-01-31\n\n${entry}\n` },
      unlisted: { "../home/.hoerc": JSON.stringify({ blogs }) },
    }),
  );
const POSTED = { body: "<methodResponse><params><param><value>7</value></param></params></methodResponse>" };

test("each place gets the announcement in its own markup", async () => {
  const server = await serve(() => POSTED);
  const entry = "- **cli:** fix [#12](https://example.com/12), keep `**[a](https://b)**`, [x](!channel) @here <b>";
  const hooks = ["services/T/B/SECRET", "api/webhooks/1/SECRET/slack?thread_id=5"].map((path) => ({
    webhook: server.url + path,
  }));
  await chatty([...hooks, { url: server.url }], entry).ok("post_blog");
  const [slack, discord, blog] = server.requests;
  assert.match(slack.json.text, /^• home: <https:\/\/example\.com\/a\?b=1&amp;c=2>$/m);
  assert.ok(
    slack.json.text.includes(
      "*1.0.0 / 2026-01-31*\n\n• *cli:* fix <https://example.com/12|#12>, keep `**[a](https://b)**`, [x](!channel) @\u200Bhere &lt;b&gt;",
    ),
    slack.json.text,
  );
  assert.deepEqual(
    [slack.url.search, discord.path + discord.url.search, discord.headers["user-agent"].split(" ")[0]],
    ["", "/api/webhooks/1/SECRET?thread_id=5&wait=true", "DiscordBot"],
  );
  assert.match(String(blog.raw), /&lt;strong&gt;cli:&lt;\/strong&gt;.*&amp;lt;b&amp;gt;/);
});

test("a long announcement is cut to each chat's limit, at the end of a line", async () => {
  const server = await serve(() => ({ body: "ok" }));
  await chatty([{ webhook: server.url }], "- 🎉 a & [b](https://example.com/c)\n".repeat(400)).ok("post_blog");
  const { text, content } = server.requests[0].json;
  assert.deepEqual([Math.ceil(text.length / 100), Math.ceil(content.length / 100)], [40, 20]);
  assert.ok(text.endsWith("|b>\n…") && content.endsWith("/c)\n…"));
});

test("a rate limit is waited out unless it is long, and a refusal says the chat's reason", async () => {
  const replies = {
    "/slack": [{ status: 429, headers: { "retry-after": "0" }, body: "rate_limited" }, { body: "ok" }],
    "/discord": [{ status: 429, body: { retry_after: 0.05 } }, { body: {} }],
    "/long": [{ status: 429, headers: { "retry-after": "600" } }],
    "/dated": [{ status: 429, headers: { "retry-after": new Date(Date.now() + 9_000_000).toUTCString() } }],
    "/gone": [{ status: 410, body: "channel_is_archived" }],
    "/unknown": [{ status: 404, body: { message: "Unknown Webhook", code: 10015 } }],
  };
  const server = await serve(({ path }) => replies[path].shift());
  const box = chatty(
    Object.keys(replies).map((path) => ({ webhook: server.url + path.slice(1) })),
    "- A.",
  );
  const { stdout } = failed(
    await box.hoe("post_blog"),
    /again in 600 seconds\.\n.*again in \d{4} seconds\.\n.*410 \(channel_is_archived\)\.\n.*404 \(Unknown Webhook\)/,
  );
  assert.deepEqual([stdout.match(/^Sent/gm).length, Object.values(replies).flat()], [2, []]);
});

test("a rerun posts only to the places that lack this version, and keeps no secret", async () => {
  let isDown = true;
  const server = await serve(({ path }) => (isDown && path === "/SECRET-2" ? { status: 500 } : POSTED));
  const blogs = [
    { webhook: `${server.url}SECRET-1` },
    { webhook: `${server.url}SECRET-2` },
    { url: `${server.url}rpc`, password: "SECRET" },
  ];
  const box = chatty([...blogs, { path: "posts", cmd: "echo ran >> ../../log" }], "- A.");
  const reached = async (...args) => {
    server.requests.length = 0;
    await box.ok(...args);
    return server.requests.map(({ path }) => path).join(" ");
  };
  failed(await box.hoe("post_blog"), /answered 500/);
  isDown = false;
  assert.deepEqual(
    [await reached("announce"), await reached("post_blog"), box.read("../log")],
    ["/SECRET-2", "", "ran\n"],
  );
  assert.equal(await reached("post_blog", "--again"), "/SECRET-1 /SECRET-2 /rpc");
  box.write({ "package.json": { ...box.json("package.json"), version: "1.0.1" } });
  assert.equal(await reached("post_blog"), "/SECRET-1 /SECRET-2 /rpc");
  assert.doesNotMatch(box.read("../home/.hoe/posted"), /SECRET|127\.0/);
});

const SOURCE =
  "/** Tidies up. */\nexport function tidy(): void {}\n\nexport class Broom {\n  /** Sweeps. */\n  sweep(): void {}\n}\n";

test("docs, dcov and publish_docs, for TypeScript with rdoc pages", needs("rsync"), async () => {
  const settings =
    's.groupName = "Acme"; s.extraDocFiles = ["docs/*.md"]; s.docLocations = ["docs", "../site/api"]; s.dcovThreshold = 90;';
  const files = { "README.md": null, "README.rdoc": "= tidy\n\nUse +tidy+ daily.\n" };
  const unlisted = {
    "src/index.ts": SOURCE,
    "tsconfig.json": { compilerOptions: { types: [] } },
    "docs/guide.md": "# Guide\n\nRead me.",
    "Hoefile.js": hoefile(settings),
  };
  const box = new Sandbox(library({ files, unlisted })).lend("typedoc");
  assert.match(
    failed(await box.hoe("publish_docs"), /docs failed: it holds files that hoe did not put there/).stdout,
    /Sent to \.\.\/site\/api\n$/,
  );
  assert.deepEqual(fs.readdirSync(box.path("docs")), ["guide.md"]);
  assert.match(box.read("../site/api/index.html"), /<title>Acme.*s tidy - v1\.0\.0<[^]*<code>tidy<\/code> daily/);
  assert.match(box.read("pkg/doc/functions/tidy.html"), /Tidies up\./);
  assert.deepEqual(
    fs
      .readdirSync(box.path("pkg/doc/documents"))
      .map((name) => name.replace(/.*_/, ""))
      .sort(),
    ["History.html", "guide.html"],
  );
  assert.equal(
    failed(await box.hoe("dcov"), /under dcovThreshold/).stdout,
    "src/index.ts:4  Broom\n66.6% documented: 2 of 3.\n",
  );
  await box.ok("clobber_docs");
  assert.ok(!box.has("pkg/doc") && box.has("docs/guide.md"));
});

test("docs for plain JavaScript, published on announce", needs("rsync"), async () => {
  const unlisted = { ".hoerc": "publish_on_announce: true", "Hoefile.js": hoefile('s.docLocations = ["../site"];') };
  const box = new Sandbox(
    library({ files: { "lib/index.js": "/** The answer. */\nexport const answer = 42;\n" }, unlisted }),
  ).lend("typedoc");
  await box.ok("announce");
  assert.match(box.read("../site/variables/answer.html"), /The answer\./);
});
