import { createSign, createVerify, type Sign, type Verify } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { HoeError, type Packed, readText, type TaskContext, writeAtomic } from "hoe-ts";
import { keyFilesOf } from "./key-files.js";
import { isLocked, readCertificate, readKey, subjectOf } from "./keys.js";

/** The version of the signature file's format: header lines, a blank line, and the signature in base64. */
const FORMAT = "1";

async function updateFromFile<T extends Sign | Verify>(digest: T, file: string): Promise<T> {
  for await (const chunk of fs.createReadStream(file)) digest.update(chunk as Buffer);
  return digest;
}

export async function sign(context: TaskContext, packed: Packed): Promise<Packed> {
  const file = context.spec.output.claim(`${path.basename(packed.file)}.sig`);
  fs.rmSync(file, { force: true });
  // A release has refused by now; a mere build should not need the passphrase.
  if (isLocked(context)) {
    context.warn("The tarball is not signed: the key is encrypted, and HOE_KEY_PASSPHRASE is not set.");
    return packed;
  }
  const key = readKey(context);
  const signature = (await updateFromFile(createSign("sha256"), packed.file)).sign(key, "base64");
  writeAtomic(
    file,
    `Hoe-Signature-Version: ${FORMAT}\nAlgorithm: ${key.asymmetricKeyType}-sha256\n\n${signature.replace(/.{1,64}/g, "$&\n")}`,
  );
  return { ...packed, signature: file };
}

export async function checkSignature(
  context: TaskContext,
  given: string,
  options: { signature?: string; cert?: string },
): Promise<void> {
  const { root } = context.spec;
  const tarball = path.resolve(root, given);
  const file = path.resolve(root, options.signature ?? `${given}.sig`);
  const absent = [tarball, file].find((each) => !fs.existsSync(each));
  if (absent) throw new HoeError(`${absent} does not exist.`);
  const lines = (readText(file) ?? "").split("\n").map((line) => line.trim());
  const version = lines.map((line) => /^Hoe-Signature-Version: (\S+)$/.exec(line)?.[1]).find(Boolean);
  if (version === undefined) throw new HoeError(`${file} is not a signature that hoe made.`);
  if (version !== FORMAT) throw new HoeError(`${file} is in format ${version}, which needs a newer hoe.`);

  const certificate = readCertificate(path.resolve(root, options.cert ?? keyFilesOf(context.spec).cert));
  const signature = lines.filter((line) => !line.includes(":")).join("");
  if (!(await updateFromFile(createVerify("sha256"), tarball)).verify(certificate.publicKey, signature, "base64")) {
    throw new HoeError(
      `The signature ${file} does not hold: the tarball was changed, or ${subjectOf(certificate)} did not sign it.`,
    );
  }
  context.print(`The signature holds: signed by ${subjectOf(certificate)}.`);
}
