// The planner, on facts that are written out here. Nothing is read, written or started.
import assert from "node:assert/strict";
import test from "node:test";
import { chooseDistTag, findLatest } from "../dist/plugins/release/plan/dist-tag.js";
import { planRelease } from "../dist/plugins/release/plan/plan.js";
import { chooseTagPrefix } from "../dist/src/git/tag-prefix.js";
import { changesIn } from "../dist/src/intuit/commits.js";
import { isOutgrown, movedRange, publishedRange } from "../dist/src/workspace/protocol.js";

const DAY = 86_400_000;
const registryWith = (versions, more) => ({
  address: "http://127.0.0.1/",
  configuredTag: "latest",
  versions: Object.fromEntries(versions.map((version) => [version, { gitHead: `at-${version}` }])),
  distTags: { latest: versions.at(-1) },
  latestTime: 10 * DAY,
  removed: [],
  ...more,
});
const pushed = (version, more) => ({
  commit: `at-${version}`,
  id: "",
  remotes: ["origin"],
  message: "",
  time: 10 * DAY,
  ...more,
});
const byHoe = (version, more) => pushed(version, { message: `a ${version}\n\nForge-release: github\n`, ...more });

/** By default each package is at 1.0.0, published and tagged, with one feature since. */
function factsOf({ members = { a: {} }, tags, git, forge = { why: "none" }, ...rest }) {
  const isRecursive = Object.keys(members).length > 1;
  const facts = { today: "2026-03-02", hasGit: true, isRecursive, packages: [], dependents: [], lockFolder: "" };
  const [files, publishing, usual] = [{}, {}, {}];
  for (const [name, shape] of Object.entries(members)) {
    const {
      version = "1.0.0",
      commits = ["feat: new"],
      published = ["1.0.0"],
      needs = {},
      field = "dependencies",
    } = shape;
    const tagPrefix = isRecursive ? `${name}@` : "v";
    usual[`${tagPrefix}1.0.0`] = pushed("1.0.0");
    const commit = { ...usual, ...tags }[tagPrefix + version]?.commit;
    const links = Object.entries(needs).map(([key, range]) => ({ field, key, name: key, range }));
    const past = {
      commit,
      distance: commit && commits.length,
      since: "tag",
      changes: commits.flatMap(changesIn),
      ...shape.past,
    };
    const places = { source: "package.json", packageJson: `${name}/package.json`, constants: [], copies: [] };
    facts.packages.push({
      name,
      folder: name,
      version,
      isSelected: true,
      tagPrefix,
      links,
      places,
      past,
      ...shape.pkg,
    });
    facts.dependents.push({ folder: name, links });
    files[places.packageJson] = { text: JSON.stringify({ version, [field]: needs }), bytes: "" };
    publishing[name] = {
      registry: registryWith(published, shape.registry),
      notes: "",
      faults: [],
      warnings: [],
      scripts: [],
      login: "good",
      ...shape.publishing,
    };
  }
  const [{ past }] = facts.packages;
  const repository = {
    head: past.distance === 0 ? past.commit : "head",
    branch: "main",
    isReleaseBranch: true,
    uncommitted: [],
    remotes: [{ name: "origin", branch: "main", defaultBranch: "main", head: "same" }],
    tags: Object.fromEntries(Object.entries({ ...usual, ...tags }).filter(([, tag]) => tag)),
    commitTemplate: "Release %s",
    ...git,
  };
  return { ...facts, files, publishing, git: repository, forge, finished: [], faults: [], ...rest };
}

const summaryOf = ({ name, work, from, version, distTag, runsHooks }) =>
  `${work} ${name} ${from ? `${from}→` : ""}${version} ${distTag}${runsHooks ? "" : " no-hooks"}`;
const one = (a, more) => ({ members: { a }, ...more });
const AT_110 = { version: "1.1.0", published: ["1.0.0", "1.1.0"] };
const onForge = (state) => ({ kind: "github", remote: "origin", releases: { "v1.1.0": state } });
const BACKPORT = { branch: "1.x", remotes: [{ name: "origin", branch: "1.x", defaultBranch: "main", head: "same" }] };

for (const [title, world, asked, expected] of [
  ["a level bumps", {}, "minor", "publish a 1.0.0→1.1.0 latest"],
  ["auto reads the commits", one({ commits: ["fix!: x"] }), "auto", "publish a 1.0.0→2.0.0 latest"],
  ["nothing has changed", one({ commits: [] }), "minor", "finish a 1.0.0 latest no-hooks"],
  ["a project that is new to this registry", one({ published: [] }), "minor", "publish a 1.0.0→1.1.0 latest"],
  ["a committed bump is finished", one({ version: "1.1.0" }), "minor", "publish a 1.1.0 latest"],
  ["also by auto, if it is high enough", one({ version: "2.0.0" }), "auto", "publish a 2.0.0 latest"],
  ["but not if it is too low", one({ version: "1.0.1" }), "auto", /committed, but not published/],
  ["nor by another level", one({ version: "1.1.0" }), "major", /VERSION=1\.1\.0\n.*hoe release 2\.0\.0/],
  ["a named version passes over it", one({ version: "1.1.0" }), "1.2.0", "publish a 1.1.0→1.2.0 latest"],
  [
    "a first bump counts too",
    one({ version: "1.1.0", published: [], past: { raisedFrom: "1.0.0" } }),
    "minor",
    "publish a 1.1.0 latest",
  ],
  [
    "a -dev version leads up to its release",
    one({ version: "1.1.0-dev" }),
    "minor",
    "publish a 1.1.0-dev→1.1.0 latest",
  ],
  [
    "a removed version is no pending one",
    one({ version: "1.1.0", registry: { removed: ["1.1.0"] } }),
    "patch",
    "publish a 1.1.0→1.1.1 latest",
  ],
  ["and cannot be used again", one({ registry: { removed: ["1.1.0"] } }), "minor", /published once and removed/],
  [
    "a tag that is only here is finished",
    one({ version: "1.1.0", commits: [] }, { tags: { "v1.1.0": pushed("1.1.0", { remotes: [] }) } }),
    "minor",
    "publish a 1.1.0 latest",
  ],
  [
    "unless commits follow it",
    one({ version: "1.1.0" }, { tags: { "v1.1.0": pushed("1.1.0", { remotes: [] }) } }),
    "minor",
    /git tag -d v1\.1\.0/,
  ],
  [
    "a pushed tag may be hidden",
    one({ version: "1.1.0", commits: [] }, { tags: { "v1.1.0": byHoe("1.1.0") } }),
    "auto",
    /does not show a@1\.1\.0 yet/,
  ],
  [
    "VERSION= publishes it all the same",
    one({ version: "1.1.0", commits: [] }, { tags: { "v1.1.0": pushed("1.1.0") } }),
    { version: "1.1.0" },
    "publish a 1.1.0 latest",
  ],
  [
    "a lost bump is made again and compared",
    one({ published: ["1.0.0", "1.1.0"] }),
    "minor",
    "compare a 1.0.0→1.1.0 latest",
  ],
  [
    "a promised forge release comes first",
    one(AT_110, { tags: { "v1.1.0": byHoe("1.1.0") }, forge: onForge("none") }),
    "minor",
    "finish a 1.1.0 latest",
  ],
  [
    "one that was made does not",
    one(AT_110, { tags: { "v1.1.0": byHoe("1.1.0") }, forge: onForge("published") }),
    "minor",
    "publish a 1.1.0→1.2.0 latest",
  ],
  [
    "nor one that was deleted after the end",
    one(AT_110, { tags: { "v1.1.0": byHoe("1.1.0") }, forge: onForge("none"), finished: ["a@1.1.0"] }),
    "minor",
    "publish a 1.1.0→1.2.0 latest",
  ],
  [
    "an unpromised one runs no hooks",
    one({ ...AT_110, commits: [] }, { tags: { "v1.1.0": pushed("1.1.0") }, forge: onForge("none") }),
    "minor",
    "finish a 1.1.0 latest no-hooks",
  ],
  [
    "a backport under a hidden version",
    { tags: { "v2.0.0": pushed("2.0.0") }, git: BACKPORT },
    "patch",
    "publish a 1.0.0→1.0.1 latest-1",
  ],
  [
    "an old stray tag does not count",
    { tags: { "v9.0.0": pushed("9.0.0", { time: DAY }) } },
    "patch",
    "publish a 1.0.0→1.0.1 latest",
  ],
  [
    "a tag that was pushed alone",
    one({ published: ["1.0.0", "1.1.0"] }, { tags: { "v1.1.0": byHoe("1.1.0", { isStranded: true }) } }),
    "major",
    /git merge v1\.1\.0/,
  ],
  [
    "a tag that a fork fetched does not count",
    { tags: { "v5.0.0": pushed("5.0.0", { remotes: [] }) } },
    "patch",
    "publish a 1.0.0→1.0.1 latest",
  ],
  [
    "--tag latest beats a tag that hoe did not make",
    { tags: { "v2.0.0": pushed("2.0.0") } },
    { level: "patch", tag: "latest" },
    "publish a 1.0.0→1.0.1 latest",
  ],
  [
    "but not one that it made",
    { tags: { "v2.0.0": byHoe("2.0.0") } },
    { level: "patch", tag: "latest" },
    /cannot take the dist-tag latest/,
  ],
  [
    "a prerelease that holds latest keeps it",
    one({ published: ["1.0.0", "2.0.0-rc.1"] }, { git: BACKPORT }),
    "patch",
    "publish a 1.0.0→1.0.1 latest-1",
  ],
  [
    "a forgotten bump is compared, not finished",
    one({ past: { commit: "at-1.0.0", distance: 1 } }, { tags: { "v1.0.0": undefined } }),
    { version: "1.0.0" },
    "compare a 1.0.0 latest",
  ],
  [
    "advice keeps the options",
    one({ version: "1.1.0" }),
    { level: "major", tag: "next", registry: "http://a:b@127.0.0.1/" },
    /VERSION=1\.1\.0 --registry http:\/\/127\.0\.0\.1\/ --tag next/,
  ],
  [
    "and is about one member",
    { members: { a: { version: "1.1.0" }, b: {} } },
    "patch",
    /hoe -r release 1\.1\.1 --filter a/,
  ],
  ["build metadata", one({ version: "1.0.1+b5" }), { version: "1.0.1+b5" }, /npm publishes 1\.0\.1\+b5 as 1\.0\.1/],
  ["no login", one({ publishing: { login: "refused" } }), "patch", /--skip login/],
  ["a detached HEAD", { git: { branch: undefined, isHeadPushed: true } }, "patch", /on no branch/],
  [
    "a dependent follows",
    { members: { a: {}, b: { commits: [], needs: { a: "workspace:~" } }, c: { commits: [], needs: { a: "^1.0.0" } } } },
    "auto",
    "publish a 1.0.0→1.1.0 latest, publish b 1.0.0→1.0.1 latest",
  ],
  [
    "a peer breaks",
    { members: { a: {}, b: { commits: [], needs: { a: "~1.0.0" }, field: "peerDependencies" } } },
    "auto",
    "publish a 1.0.0→1.1.0 latest, publish b 1.0.0→2.0.0 latest",
  ],
  [
    "lockstep",
    { members: { a: {}, b: { commits: [] } }, isLockstep: true },
    "auto",
    "publish a 1.0.0→1.1.0 latest, publish b 1.0.0→1.1.0 latest",
  ],
  [
    "a workspace's committed bump",
    { members: { a: { version: "1.1.0" }, b: { version: "1.0.1" }, c: {} } },
    "minor",
    "publish a 1.1.0 latest, publish b 1.0.1 latest",
  ],
]) {
  test(`plan: ${title}`, () => {
    const request = { skip: [], ...(typeof asked === "string" ? { level: asked } : asked) };
    const facts = factsOf(world);
    const before = JSON.stringify(facts);
    if (typeof expected !== "string") return assert.throws(() => planRelease(facts, request), expected);
    const { plan } = planRelease(facts, request);
    assert.equal(plan.releases.map(summaryOf).join(", "), expected);
    assert.equal(JSON.stringify(facts), before);
  });
}

test("a plan's edits move the versions and the ranges that no longer fit", () => {
  const { plan } = planRelease(factsOf({ members: { a: {}, b: { commits: [], needs: { a: "~1.0.0" } } } }), {
    level: "minor",
    skip: [],
  });
  assert.deepEqual(
    [plan.message, ...plan.edits.map(({ file, after }) => `${file} ${after}`)],
    [
      "Release a@1.1.0, b@1.0.1\n\nReleased-by: hoe",
      'a/package.json {"version":"1.1.0","dependencies":{}}',
      'b/package.json {"version":"1.0.1","dependencies":{"a":"~1.1.0"}}',
    ],
  );
});

for (const [version, expected, { asked, latest = "2.3.0", ...fields } = {}] of [
  ["2.4.0", "latest"],
  ["3.0.0-beta.1", "beta"],
  ["3.0.0-0", "next"],
  ["3.0.0-x.1", "next"],
  ["1.9.1", "latest-1"],
  ["2.2.1", "latest-2.2"],
  ["1.9.1", "latest-1", { publishConfigTag: "latest" }],
  ["2.4.0", "edge", { publishConfigTag: "edge" }],
  ["2.4.0", "mine", { publishConfigTag: "edge", asked: "mine" }],
  ["1.1.0", "latest", { latest: "1.0.0" }],
  ["1.9.1", /lower than 2\.3\.0/, { asked: "latest" }],
  ["2.4.0", /in place of --tag/, { tagField: "old", asked: "mine" }],
  ["2.4.0", /no dist-tag like/, { asked: "v2" }],
]) {
  test(`the dist-tag of ${version} is ${expected}`, () => {
    const registry = registryWith(["1.0.0", "2.3.0"], { distTags: { latest } });
    const choose = () =>
      chooseDistTag(version, asked, { ...fields, registry }, findLatest(registry, {}, { name: "a", tagPrefix: "v" }));
    if (typeof expected === "string") assert.equal(choose(), expected);
    else assert.throws(choose, expected);
  });
}

test("a range on a member that goes from 1.2.3 to 2.0.0", () => {
  for (const [range, published, outgrown, moved] of [
    ["workspace:*", "1.2.3", true, "workspace:*"],
    ["workspace:^", "^1.2.3", true, "workspace:^"],
    ["workspace:~1.2.0", "~1.2.0", true, "workspace:~2.0.0"],
    ["workspace:a@^1.0.0", "npm:a@^1.0.0", true, "workspace:a@^2.0.0"],
    ["workspace:../a", "1.2.3", true, "workspace:../a"],
    ["^0.9.0 || workspace:^", "^0.9.0 || ^1.2.3", true, "^0.9.0 || workspace:^"],
    [">=1", ">=1", false, ">=1"],
    ["1.x", "1.x", true, "^2.0.0"],
    ["*", "*", false, "*"],
  ])
    assert.deepEqual(
      [
        publishedRange("a", range, { name: "a", version: "1.2.3" }),
        isOutgrown(range, "1.2.3", "2.0.0"),
        movedRange(range, "1.2.3", "2.0.0"),
      ],
      [published, outgrown, moved],
      range,
    );
});

test("the tag prefix is the project's own", () => {
  for (const [expected, tags, more] of [
    ["v", []],
    ["", ["0.9.0", "1.0.0"]],
    ["release-", ["v0.9.0", "release-1.0.0"]],
    ["tidy@", ["other@1.0.0", "tidy@1.0.0"]],
    ["v", ["other@1.0.0"]],
    ["v", ["v0.9.0", "tidy-cli@1.0.0", "@other/tidy@1.0.0"]],
    ["packages/tidy/v", ["untidy-v1.0.0", "packages/tidy/v1.0.0"], { isAlone: false }],
    ["", ["v1.0.0", "1.0.0", "0.9.0"]],
    ["r", ["v0.9.0"], { configured: "r" }],
    ["v", ["v1.0.0"], { configured: "r" }],
    ["rel/", ["rel/0.9.0", "v11.0.0"]],
    ["v", ["app-1.0.0"], { isAlone: false }],
    ["", ["3.2.0"], { version: "0.0.0-development" }],
  ])
    assert.equal(
      chooseTagPrefix({ tags, name: "@acme/tidy", version: "1.0.0", isAlone: true, ...more }),
      expected,
      String(tags),
    );
});
