import { createPrivateKey, generateKeyPairSync, type KeyObject, X509Certificate } from "node:crypto";
import fs from "node:fs";
import { HoeError, readText, type TaskContext, writeAtomic } from "hoe-ts";
import { selfSigned } from "./certificate.js";
import { keyFilesOf } from "./key-files.js";

const DAY_MS = 86_400_000;

/** The second is what RubyGems reads. */
const passphraseOf = ({ env }: TaskContext): string | undefined =>
  env.HOE_KEY_PASSPHRASE || env.GEM_PRIVATE_KEY_PASSPHRASE || undefined;

/** Whether the key is encrypted and no passphrase is at hand. */
export function isLocked(context: TaskContext): boolean {
  return (
    passphraseOf(context) === undefined && (readText(keyFilesOf(context.spec).key)?.includes("ENCRYPTED") ?? false)
  );
}

export function readKey(context: TaskContext): KeyObject {
  const file = keyFilesOf(context.spec).key;
  const pem = readText(file);
  if (pem === undefined) throw new HoeError(`There is no signing key at ${file}. Run hoe generate_key.`);
  if (isLocked(context)) throw new HoeError(`${file} is encrypted. Put its passphrase in HOE_KEY_PASSPHRASE.`);
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: pem, passphrase: passphraseOf(context) });
  } catch {
    throw new HoeError(
      pem.includes("ENCRYPTED")
        ? `HOE_KEY_PASSPHRASE does not open ${file}.`
        : `${file} is not a private key in PEM form.`,
    );
  }
  if (key.asymmetricKeyType === "rsa" || key.asymmetricKeyType === "ec") return key;
  throw new HoeError(`${file} is a key of type ${key.asymmetricKeyType}. Use an RSA or an EC key.`);
}

export function readCertificate(file: string): X509Certificate {
  const pem = readText(file);
  if (pem === undefined)
    throw new HoeError(`There is no certificate at ${file}. For your own key, hoe generate_key makes one.`);
  try {
    return new X509Certificate(pem);
  } catch {
    throw new HoeError(`${file} is not a certificate in PEM form.`);
  }
}

export const subjectOf = (certificate: X509Certificate): string => certificate.subject.replaceAll("\n", ", ");

interface Owner {
  name: string;
  email: string | undefined;
}

/** The key serves all of a user's projects, and this one's author may be someone else. So git's user comes first. */
async function defaultOwner({ spec, sh }: TaskContext): Promise<Owner> {
  const fromGit = async (key: string): Promise<string | undefined> => {
    // git may not be installed.
    const answer = await sh("git", ["config", key], { capture: true, allowFailure: true }).catch(() => undefined);
    return answer?.stdout.trim() || undefined;
  };
  const name = await fromGit("user.name");
  return name
    ? { name, email: await fromGit("user.email") }
    : { name: spec.author[0] ?? spec.name, email: spec.email[0] };
}

export async function generateKey(
  context: TaskContext,
  { days, name, email }: { days: number; name: string | undefined; email: string | undefined },
): Promise<void> {
  const { spec, print } = context;
  const files = keyFilesOf(spec);
  if (!(days > 0 && days <= 36_500)) throw new HoeError("--days takes a number from 1 to 36500.", { usage: true });
  if (fs.existsSync(files.cert)) {
    throw new HoeError(
      `${files.cert} exists already, and is never overwritten. To renew it for the same key, move it away first.`,
    );
  }
  const owner: Owner = name ? { name, email } : await defaultOwner(context);
  const hasKey = fs.existsSync(files.key);
  const key = hasKey ? readKey(context) : generateKeyPairSync("rsa", { modulusLength: 3072 }).privateKey;
  if (key.asymmetricKeyType !== "rsa")
    throw new HoeError(`${files.key} exists already, and is not RSA. Make its certificate with openssl req.`);
  if (!hasKey) {
    const passphrase = passphraseOf(context);
    writeAtomic(
      files.key,
      key.export({ type: "pkcs8", format: "pem", ...(passphrase && { cipher: "aes-256-cbc", passphrase }) }),
      { mode: 0o600 },
    );
    if (!passphrase) context.warn("The key is not encrypted, since HOE_KEY_PASSPHRASE is not set.");
  }
  const now = Date.now();
  writeAtomic(
    files.cert,
    selfSigned(key, owner.name, email ?? owner.email, new Date(now), new Date(now + days * DAY_MS)),
  );
  print(`${hasKey ? "Kept" : "Wrote"} the private key ${files.key}`);
  print(
    `Wrote the certificate ${files.cert}, which is the one to give out. It is for ${subjectOf(readCertificate(files.cert))}.`,
  );
}

export function checkKey(context: TaskContext): void {
  const files = keyFilesOf(context.spec);
  const key = readKey(context);
  const certificate = readCertificate(files.cert);
  const expiry = new Date(certificate.validTo);
  const day = expiry.toISOString().slice(0, 10);
  const renew = "Move it away and run hoe generate_key, which keeps the key.";
  if (!certificate.checkPrivateKey(key))
    throw new HoeError(`${files.cert} does not match the key ${files.key}. ${renew}`);
  if (expiry.getTime() < Date.now()) throw new HoeError(`${files.cert} expired on ${day}. ${renew}`);
  if (expiry.getTime() < Date.now() + 30 * DAY_MS) context.warn(`${files.cert} expires on ${day}. ${renew}`);
  context.print(`The key matches its certificate (${subjectOf(certificate)}), which is valid until ${day}.`);
}
