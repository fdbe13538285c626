// Stand-ins on loopback, for what cannot run here: a registry's faults, GitHub and GitLab.
import { once } from "node:events";
import http from "node:http";
import { gitHubPulls, gitLabPulls } from "./pulls.js";

/**
 * Serves `handle(request)`, which gives `{ status, body, headers }`, or `"drop"` to cut the connection. A test can put
 * its own `intercept(request, pass)` in front.
 */
export async function serve(handle) {
  const stand = { requests: [], intercept: (_, pass) => pass() };
  const server = http.createServer(async (incoming, response) => {
    const raw = Buffer.concat(await incoming.toArray().catch(() => []));
    const url = new URL(incoming.url, stand.url);
    const json = /json/.test(incoming.headers["content-type"]) && raw.length > 0 ? JSON.parse(raw) : undefined;
    const request = { method: incoming.method, url, path: url.pathname, headers: incoming.headers, raw, json };
    stand.requests.push(request);
    const reply = await stand.intercept(request, () => handle(request));
    request.reply = reply === "drop" || Buffer.isBuffer(reply.body) ? reply : structuredClone(reply);
    if (reply === "drop") return incoming.socket.destroy();
    const { status = 200, body = {}, headers } = reply;
    response.writeHead(status, { "content-type": "application/json", connection: "close", ...headers });
    response.end(typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return Object.assign(stand, { url: `http://127.0.0.1:${server.address().port}/` });
}

/** A package as a registry shows it while it scans some versions. */
function hide(packument, hidden) {
  for (const version of hidden) for (const part of [packument.versions, packument.time ?? {}]) delete part[version];
  const shown = Object.keys(packument.versions);
  if (hidden.has(packument["dist-tags"].latest)) packument["dist-tags"].latest = shown.at(-1);
  return shown.length > 0 ? { body: packument } : { status: 404 };
}

/** A proxy in front of a registry. It does not show the versions that are put in `hidden`. */
export async function startProxy(registry) {
  const proxy = await serve(async ({ method, url, headers: sent, raw }) => {
    const headers = { ...sent, "accept-encoding": "identity" };
    const [response] = await once(
      http.request(new URL(url.pathname + url.search, registry.url), { method, headers, agent: false }).end(raw),
      "response",
    );
    const { "transfer-encoding": _, connection: __, ...kept } = response.headers;
    const body = Buffer.concat(await response.toArray());
    const isPackument = method === "GET" && response.statusCode === 200 && !url.pathname.includes("/-/");
    if (isPackument && proxy.hidden.size > 0) return hide(JSON.parse(body), proxy.hidden);
    return { status: response.statusCode, headers: kept, body };
  });
  return Object.assign(proxy, {
    hidden: new Set(),
    token: registry.token,
    uploads: () => proxy.requests.filter(({ method }) => method === "PUT"),
  });
}

export const FORGE_TOKEN = "loopback-forge-token";
const NOT_FOUND = { status: 404, body: { message: "Not Found" } };

/** GitHub Enterprise's REST API for releases, with immutable releases on, and two items to a page. */
export async function startGitHub() {
  const releases = [];
  let ids = 0;
  const paged = (items, url) => {
    const page = Number(url.searchParams.get("page") ?? 1);
    const headers =
      items.length > page * 2 ? { link: `<${url.origin}${url.pathname}?page=${page + 1}>; rel="next"` } : {};
    return { body: items.slice(page * 2 - 2, page * 2), headers };
  };
  const github = await serve(({ method, url, path, headers, json, raw }) => {
    if (headers.authorization !== `Bearer ${FORGE_TOKEN}`) return { status: 401, body: { message: "Bad credentials" } };
    if (path === "/api/v3/repos/acme/tidy/branches/main") return { body: { name: "main", ...github.branch } };
    if (path === "/api/v3/repos/acme/tidy/rules/branches/main") return { body: github.rules.map((type) => ({ type })) };
    if (/\/pulls(?:\/\d+)?$/.test(path)) return gitHubPulls(github.pulls, { method, url, path, json });
    const [, area, rest] = /^\/api\/(v3|uploads)\/repos\/acme\/tidy\/releases(.*)/.exec(path) ?? [];
    const release = releases.find(({ id }) => id === Number(rest?.split("/")[1]));
    switch (`${area} ${method} ${rest?.replace(/\/tags\/.*/, "/tags").replace(/\d+/, "N")}`) {
      case "v3 GET ":
        return paged(releases, url);
      case "v3 GET /tags": {
        const found = releases.find((each) => !each.draft && each.tag_name === decodeURIComponent(rest.slice(6)));
        return found ? { body: found } : NOT_FOUND;
      }
      case "v3 POST ": {
        const id = ++ids;
        const upload_url = `${url.origin}/api/uploads/repos/acme/tidy/releases/${id}/assets{?name,label}`;
        releases.push({
          ...json,
          id,
          upload_url,
          html_url: `${url.origin}/acme/tidy/releases/${id}`,
          immutable: !json.draft,
          assets: [],
        });
        return { status: 201, body: releases.at(-1) };
      }
      case "v3 PATCH /N":
        if (release.prerelease && json.make_latest === "true")
          return { status: 422, body: { message: "Latest release cannot be draft or prerelease." } };
        Object.assign(release, json, { immutable: !json.draft });
        // GitHub takes this field, and does not give it back.
        return { body: Object.defineProperty(release, "make_latest", { enumerable: false }) };
      case "v3 GET /N/assets":
        return paged(release.assets, url);
      case "v3 DELETE /assets/N":
        for (const each of releases) each.assets = each.assets.filter(({ id }) => !rest.endsWith(`/${id}`));
        return { status: 204, body: "" };
      case "uploads POST /N/assets": {
        const name = url.searchParams.get("name");
        if (release.immutable || release.assets.some((asset) => asset.name === name) || !headers["content-length"]) {
          return { status: 422, body: { message: "Validation Failed", errors: [{ code: "already_exists" }] } };
        }
        release.assets.push(Object.defineProperty({ id: ++ids, name, state: "uploaded" }, "content", { value: raw }));
        return { status: 201, body: release.assets.at(-1) };
      }
      default:
        return NOT_FOUND;
    }
  });
  return Object.assign(github, {
    releases,
    branch: { protected: false },
    rules: [],
    pulls: [],
    env: { GH_HOST: github.url, GH_ENTERPRISE_TOKEN: FORGE_TOKEN },
  });
}

/** GitLab's Releases API and generic package registry. */
export async function startGitLab() {
  const [releases, files] = [new Map(), new Map()];
  const gitlab = await serve(({ method, url, path, headers, json, raw }) => {
    if (headers["private-token"] !== FORGE_TOKEN && headers.authorization !== `Bearer ${FORGE_TOKEN}`)
      return { status: 401, body: { message: "401 Unauthorized" } };
    // A project that has moved is found at its old path by a GET alone.
    if (gitlab.hasMoved && path.includes("acme%2Ftidy"))
      return method === "GET"
        ? { status: 301, headers: { location: url.href.replace("acme%2Ftidy", "42") } }
        : { status: 405, body: { message: "Non GET methods are not allowed for moved projects" } };
    const [area, tag, assets] = /^\/api\/v4\/projects\/(?:acme%2Ftidy|42)\/(.*)/.exec(path)?.[1].split("/") ?? [];
    if (path.includes("/merge_requests")) return gitLabPulls(gitlab.pulls, { method, url, path, json });
    if (area === "repository") return { body: { name: assets, ...gitlab.branch } };
    const release = releases.get(decodeURIComponent(tag));
    if (area === "packages" && method === "PUT") return (files.set(url.href, raw), { status: 201 });
    if (area !== "releases") return NOT_FOUND;
    if (method === "GET") return tag === undefined ? { body: [] } : release ? { body: release } : NOT_FOUND;
    if (assets) return (release.assets.links.push(json), { status: 201 });
    if (releases.has(json.tag_name)) return { status: 409, body: { message: "Release already exists" } };
    return (releases.set(json.tag_name, json), { status: 201, body: json });
  });
  return Object.assign(gitlab, {
    releases,
    files,
    pulls: [],
    branch: { protected: true, can_push: true },
    env: { GITLAB_HOST: gitlab.url, GITLAB_TOKEN: FORGE_TOKEN },
  });
}
