// Pull requests on the stand-in forges. Each is `{ number, branch, base, title, body }`, and once merged has `landed` and `tip`.

function answer(pulls, { method, path, json }, { wanted, fields, show, duplicate }) {
  const [, commit] = /\/commits\/(\w+)\//.exec(path) ?? [];
  const open = ({ branch, base }) =>
    pulls.filter((each) => !each.landed && each.branch === branch && each.base === base);
  if (commit) return { body: pulls.filter(({ landed }) => landed?.includes(commit)).map(show) };
  if (method === "GET") return { body: open(wanted).map(show) };
  if (method !== "POST")
    return { body: show(Object.assign(pulls[path.split("/").at(-1) - 1], { title: json.title, body: fields.body })) };
  if (open(fields).length > 0) return duplicate;
  pulls.push({ ...fields, title: json.title, number: pulls.length + 1 });
  return { status: 201, body: show(pulls.at(-1)) };
}

export function gitHubPulls(pulls, request) {
  const { url, json = {} } = request;
  return answer(pulls, request, {
    wanted: { branch: url.searchParams.get("head")?.match(/^acme:(.*)/)?.[1], base: url.searchParams.get("base") },
    fields: { branch: json.head, base: json.base, body: json.body },
    duplicate: { status: 422, body: { message: "Validation Failed" } },
    show: ({ number, title, body, landed, tip = "" }) => ({
      number,
      title,
      body,
      head: { sha: tip },
      html_url: `${url.origin}/acme/tidy/pull/${number}`,
      merged_at: landed ? "2026-01-31T00:00:00Z" : null,
    }),
  });
}

export function gitLabPulls(pulls, request) {
  const { url, json = {} } = request;
  return answer(pulls, request, {
    wanted: { branch: url.searchParams.get("source_branch"), base: url.searchParams.get("target_branch") },
    fields: { branch: json.source_branch, base: json.target_branch, body: json.description },
    duplicate: { status: 409, body: { message: ["Another open merge request already exists for this source branch"] } },
    show: ({ number, title, body, landed, tip }) => ({
      iid: number,
      title,
      description: body,
      sha: tip,
      source_project_id: 42,
      target_project_id: 42,
      web_url: `${url.origin}/acme/tidy/-/merge_requests/${number}`,
      state: landed ? "merged" : "opened",
    }),
  });
}

export const BRANCH = "hoe/release/main";

/** Merges the open pull request in a person's clone, as a forge would, and deletes its branch. */
export async function mergePull(box, forge, how, { keepsRef = false } = {}) {
  const pull = forge.pulls.at(-1);
  await box.git("fetch");
  await box.git("merge", "--ff-only", "origin/main");
  const [before, tip] = (await box.git("rev-parse", "HEAD", `origin/${BRANCH}`)).split("\n");
  if (how === "rebase") await box.git("-c", "user.name=Forge", "cherry-pick", `HEAD..${tip}`);
  else await box.git("merge", ...(how === "squash" ? ["--squash"] : ["--no-ff", "--no-commit"]), tip);
  if (how !== "rebase") await box.git("commit", "-m", "feat!: any title at all");
  await box.git("push", "origin", "main", `:${BRANCH}`, ...(keepsRef ? [`${tip}:refs/pull/${pull.number}/head`] : []));
  Object.assign(pull, { tip, landed: (await box.git("rev-list", "--first-parent", `${before}..HEAD`)).split("\n") });
}
