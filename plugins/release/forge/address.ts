import type { TaskContext } from "hoe-ts";

/** Reads an https, ssh or scp-like address. ssh's port is not the web's. */
export function parseRemote(url: string): { site: URL; project: string; sshHost: string | undefined } | undefined {
  const [, host, scpPath] = /^(?:[^@/]+@)?([^:/]{2,}):(?!\/\/)(.+)/.exec(url) ?? [];
  const address = host ? `ssh://${host}/${scpPath}` : url;
  if (!URL.canParse(address) || new URL(address).hostname === "") return undefined;
  const { protocol, hostname, origin, pathname } = new URL(address);
  const site = new URL(
    protocol.startsWith("http") ? origin : `https://${hostname.replace(/^(?:alt)?ssh\.(?=git(?:hub|lab)\.com$)/, "")}`,
  );
  const sshHost = protocol.includes("ssh") ? hostname : undefined;
  return { site, project: pathname.replace(/^\/+|(?:\.git)?\/?$/g, ""), sshHost };
}

/** The address with the host that an alias in ssh's settings stands for. `ssh -G` only prints them, and connects nowhere. */
export async function withoutAlias(context: TaskContext, url: string): Promise<string | undefined> {
  const { sshHost, project } = parseRemote(url) ?? {};
  if (sshHost === undefined) return undefined;
  const asked = await context
    .sh("ssh", ["-G", "--", sshHost], { capture: true, allowFailure: true, timeout: 5000 })
    .catch(() => undefined);
  const host = /^hostname ([\w.-]+)\r?$/m.exec(asked?.stdout ?? "")?.[1];
  return host && host !== sshHost ? `ssh://${host}/${project}` : undefined;
}
