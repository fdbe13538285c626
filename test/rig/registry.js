import { fork } from "node:child_process";
import { once } from "node:events";
import { temporary } from "./sandbox.js";

/** Starts a Verdaccio on loopback with one logged-in user. It ends with this process. */
export async function startRegistry() {
  const child = fork(new URL("verdaccio.js", import.meta.url), [temporary()], {
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    execArgv: [],
  });
  const died = once(child, "exit").then(([status]) => [new Error(`Verdaccio ended with status ${status}.`)]);
  const [port] = await Promise.race([once(child, "message"), died]);
  if (port instanceof Error) throw port;
  child.unref();
  child.channel.unref();

  const url = `http://127.0.0.1:${port}/`;
  const login = await fetch(`${url}-/user/org.couchdb.user:ada`, {
    method: "PUT",
    headers: { "content-type": "application/json", connection: "close" },
    body: JSON.stringify({ name: "ada", password: "loopback-only" }),
  });
  const packument = async (name) => {
    const response = await fetch(url + name.replace("/", "%2f"), { headers: { connection: "close" } });
    return response.ok ? response.json() : undefined;
  };
  const versions = async (name) => Object.keys((await packument(name))?.versions ?? {});
  return { url, token: (await login.json()).token, packument, versions };
}
