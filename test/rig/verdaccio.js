// Run by registry.js: a Verdaccio with no uplink, on a free loopback port, that ends with its parent.
import path from "node:path";
import { runServer } from "verdaccio";

const folder = process.argv[2];
const anyone = { access: "$all", publish: "$authenticated", unpublish: "$authenticated" };
const server = await runServer({
  self_path: folder,
  configPath: path.join(folder, "config.yaml"),
  storage: path.join(folder, "storage"),
  auth: { htpasswd: { file: path.join(folder, "htpasswd"), algorithm: "sha1" } },
  uplinks: {},
  packages: { "@*/*": anyone, "**": anyone },
  max_body_size: "100mb",
  web: { enable: false },
  log: { type: "stdout", format: "json", level: "fatal" },
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
