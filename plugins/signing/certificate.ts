import { createPublicKey, type KeyObject, randomBytes, sign, X509Certificate } from "node:crypto";

// node:crypto reads certificates but cannot make one. A self-signed one (RFC 5280) takes only this much DER.

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const length =
    body.length < 0x80
      ? [body.length]
      : body.length < 0x100
        ? [0x81, body.length]
        : [0x82, body.length >> 8, body.length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const oid = (hex: string): Buffer => der(0x06, Buffer.from(hex, "hex"));

const COMMON_NAME = oid("550403");
const EMAIL_ADDRESS = oid("2a864886f70d010901");
const SHA256_WITH_RSA = sequence(oid("2a864886f70d01010b"), der(0x05));

/** Dates before 2050 have two-digit years. */
function time(date: Date): Buffer {
  const digits = `${date.toISOString().replace(/\D/g, "").slice(0, 14)}Z`;
  return date.getUTCFullYear() < 2050 ? der(0x17, Buffer.from(digits.slice(2))) : der(0x18, Buffer.from(digits));
}

/** A self-signed certificate for an RSA key, as PEM. */
export function selfSigned(key: KeyObject, name: string, email: string | undefined, from: Date, until: Date): string {
  const attribute = (type: Buffer, tag: number, text: string): Buffer =>
    der(0x31, sequence(type, der(tag, Buffer.from(text))));
  const address = email && /^[!-~]{1,128}$/.test(email) ? [attribute(EMAIL_ADDRESS, 0x16, email)] : [];
  const subject = sequence(attribute(COMMON_NAME, 0x0c, name.slice(0, 64)), ...address);
  const serial = der(0x02, Buffer.from([0x01]), randomBytes(15));
  const publicKey = createPublicKey(key).export({ type: "spki", format: "der" });
  const body = sequence(serial, SHA256_WITH_RSA, subject, sequence(time(from), time(until)), subject, publicKey);
  return new X509Certificate(
    sequence(body, SHA256_WITH_RSA, der(0x03, Buffer.from([0]), sign("sha256", body, key))),
  ).toString();
}
