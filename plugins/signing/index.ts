import fs from "node:fs";
import type { Packed, Spec } from "hoe-ts";
import { keyFilesOf } from "./key-files.js";

declare module "hoe-ts" {
  interface Config {
    /** The private key that signs packages, if the file exists. */
    signing_key_file?: string;
    /** The certificate that goes with it. */
    signing_cert_file?: string;
  }
}

export function define_signing_tasks(s: Spec): void {
  const keys = (): Promise<typeof import("./keys.js")> => import("./keys.js");
  const hasKey = (): boolean => fs.existsSync(keyFilesOf(s).key);
  s.task(
    "generate_key",
    {
      group: "Signing",
      description: "Make a key and a certificate for signing packages.",
      help: "The key is encrypted with HOE_KEY_PASSPHRASE, if that is set. Nothing is overwritten.",
      options: {
        days: { type: "number", default: 365, description: "How long the certificate lasts." },
        name: { description: "Whose it is. Default: git's user.name, else the package's author." },
        email: { description: "Their address. Default: the one that goes with the default name." },
      },
    },
    async (context) => (await keys()).generateKey(context, context.options),
  );
  s.task(
    "check_key",
    { group: "Signing", description: "Check the signing key and its certificate.", dryRun: "aware", progress: false },
    async (context) => (await keys()).checkKey(context),
  );
  s.task(
    "check_signature",
    {
      group: "Signing",
      description: "Check a tarball against its detached signature.",
      args: { tarball: { required: true, description: "The tarball." } },
      options: {
        signature: { description: "The signature. Default: TARBALL.sig." },
        cert: { description: "The signer's certificate. Default: your own." },
      },
      dryRun: "aware",
      progress: false,
    },
    async (context) => (await import("./signature.js")).checkSignature(context, context.args.tarball, context.options),
  );
  if (!s.hasPlugin("package")) return;
  s.task("package", { dryRun: "run" }, async (context) => {
    const packed = context.result as Packed;
    if (hasKey()) return (await import("./signature.js")).sign(context, packed);
    // A signature from an earlier build would be taken for this one's.
    if (fs.existsSync(`${packed.file}.sig`)) fs.rmSync(`${packed.file}.sig`);
    return packed;
  });
  if (hasKey()) s.task("release_sanity", { needs: ["check_key"] });
}
