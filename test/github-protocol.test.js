// Holds what hoe sends to the GitHub stand-in, and what that answers, to GitHub's own description of its API.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import test from "node:test";
import { mergePull } from "./rig/pulls.js";
import { startRegistry } from "./rig/registry.js";
import { releasable } from "./rig/releasing.js";
import { Sandbox } from "./rig/sandbox.js";
import { startGitHub } from "./rig/servers.js";

const tools = new Sandbox({ "package.json": {} });
const [registry] = await Promise.all([startRegistry(), tools.install("@octokit/openapi@24", "ajv@8")]);
const api = tools.json("node_modules/@octokit/openapi/generated/api.github.com.json");
const Ajv = createRequire(tools.path("package.json"))("ajv");

const follow = (part) =>
  part?.$ref
    ? part.$ref
        .split("/")
        .slice(1)
        .reduce((within, key) => within[key], api)
    : part;

/** A schema with its references written out, as deep as a value goes. No field may be unknown. A reply may leave any out. */
function schemaFor(part, value, isReply) {
  const { type, nullable, enum: choices, required, properties, items, allOf, oneOf } = follow(part);
  const inner = (schema, own) => (own === undefined ? {} : schemaFor(schema, own, isReply));
  if (allOf || oneOf) return { anyOf: (allOf ?? oneOf).map((each) => inner(each, value)) };
  return {
    ...(type && { type: nullable ? [type, "null"] : type }),
    ...(choices && { enum: choices }),
    ...(required && !isReply && { required }),
    ...(items && { items: inner(items, value?.[0]) }),
    ...(properties && {
      properties: Object.fromEntries(
        Object.entries(properties).map(([key, schema]) => [key, inner(schema, value?.[key])]),
      ),
      additionalProperties: false,
    }),
  };
}

function assertFits(content, value, isReply, what) {
  const sent = JSON.parse(JSON.stringify(value));
  const validate = new Ajv({ strict: false }).compile(
    schemaFor(follow(content).content["application/json"].schema, sent, isReply),
  );
  assert.ok(validate(sent), `${what}: ${JSON.stringify(validate.errors)}`);
}

test("every request and reply of a release by pull request is one that GitHub documents", async () => {
  const github = await startGitHub();
  const { box, clone } = await releasable(registry, {}, github);
  const job = async () => (await clone()).ok("release", "auto", "--pr", "--yes");
  await box.ok("release", "auto", "--dry-run", "--json");
  await job();
  await (await box.commit("- A fix")).git("push");
  await job();
  await mergePull(box, github, "squash");
  await job();

  const seen = new Set();
  for (const { method, url, path, json, reply } of github.requests) {
    const isAt = (template) => new RegExp(`^/api/\\w+${template.replace(/\{.*?\}/g, "[^/]+")}$`).test(path);
    const [template] = Object.keys(api.paths)
      .filter((each) => isAt(each) && api.paths[each][method.toLowerCase()])
      .sort((one, other) => one.split("{").length - other.split("{").length);
    const what = `${method} ${path}`;
    const { operationId, parameters, requestBody, responses } =
      api.paths[template]?.[method.toLowerCase()] ?? assert.fail(what);
    seen.add(operationId);
    for (const name of url.searchParams.keys())
      assert.ok(
        parameters.some((each) => follow(each).name === name),
        `${what}?${name}`,
      );
    if (json) assertFits(requestBody, json, false, what);
    assertFits(
      responses[reply.status ?? 200] ?? assert.fail(`${what} ${reply.status}`),
      reply.body,
      true,
      `the reply to ${what}`,
    );
  }
  for (const id of [
    "pulls/create",
    "pulls/update",
    "repos/list-pull-requests-associated-with-commit",
    "repos/update-release",
  ])
    assert.ok(seen.has(id), id);
});
