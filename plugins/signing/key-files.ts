import fs from "node:fs";
import path from "node:path";
import { HoeError, type Spec } from "hoe-ts";

/** Where the key and the certificate are: as `.hoerc` says, else hoe's own, else those of RubyGems if they exist. */
export function keyFilesOf({ config, home, resolve }: Spec): { key: string; cert: string } {
  const own = { key: path.join(home, ".hoe", "signing_key.pem"), cert: path.join(home, ".hoe", "signing_cert.pem") };
  const ruby = {
    key: path.join(home, ".gem", "gem-private_key.pem"),
    cert: path.join(home, ".gem", "gem-public_cert.pem"),
  };
  const usual = !fs.existsSync(own.key) && fs.existsSync(ruby.key) ? ruby : own;
  const stated = (name: "signing_key_file" | "signing_cert_file"): string | undefined => {
    const value: unknown = config[name];
    if (value !== undefined && typeof value !== "string") throw new HoeError(`.hoerc: ${name} should be a path.`);
    return value && resolve(value);
  };
  return { key: stated("signing_key_file") || usual.key, cert: stated("signing_cert_file") || usual.cert };
}
