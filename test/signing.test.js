import assert from "node:assert/strict";
import { createPrivateKey } from "node:crypto";
import fs from "node:fs";
import test from "node:test";
import { selfSigned } from "../dist/plugins/signing/certificate.js";
import { commandsIn } from "./guides/transcript.js";
import { failed, library, ROOT, Sandbox, succeeded } from "./rig/sandbox.js";
import { needs } from "./rig/tools.js";

const TGZ = "pkg/tidy-1.0.0.tgz";

/** Runs the manual's own recipe. */
function verifyWithOpenssl(box, cert) {
  const commands = commandsIn(fs.readFileSync(`${ROOT}/docs/signing.md`, "utf8")).map(({ command }) => command);
  const recipe = commands.filter((command) => command.includes("openssl")).join("\n");
  fs.copyFileSync(box.path(cert), box.path("pkg/signing_cert.pem"));
  return box.at("pkg").run("sh", ["-ec", recipe]);
}

test(
  "a generated key is private, is never overwritten, and signs so that openssl agrees",
  needs("openssl"),
  async () => {
    const box = new Sandbox(library());
    box.env.HOE_KEY_PASSPHRASE = "open sesame";
    await box.ok("generate_key");
    const key = box.read("../home/.hoe/signing_key.pem");
    assert.deepEqual(
      [fs.statSync(`${box.home}/.hoe/signing_key.pem`).mode & 0o777, key.includes("ENCRYPTED")],
      [0o600, true],
    );
    failed(await box.hoe("generate_key"), /never overwritten/);
    assert.equal(box.read("../home/.hoe/signing_key.pem"), key);

    assert.match(
      (await box.ok("check_key", "package", "check_signature", TGZ)).stdout,
      /CN=Ada Example[^]*signature holds/,
    );
    assert.match(box.read(`${TGZ}.sig`), /^Hoe-Signature-Version: 1\n/);
    assert.match(succeeded(await verifyWithOpenssl(box, "../home/.hoe/signing_cert.pem")).stdout, /Verified OK/);
    fs.appendFileSync(box.path(TGZ), "x");
    assert.equal((await verifyWithOpenssl(box, "../home/.hoe/signing_cert.pem")).status, 1);
    failed(await box.hoe("check_signature", TGZ), /does not hold/);

    assert.doesNotMatch(
      failed(await box.hoe("check_key", "HOE_KEY_PASSPHRASE=wrong"), /does not open/).output,
      /wrong/,
    );
    delete box.env.HOE_KEY_PASSPHRASE;
    assert.match((await box.ok("package")).stderr, /not signed/);
    assert.ok(!box.has(`${TGZ}.sig`));
  },
);

test("a Ruby user's key works, and an expired or foreign certificate is named", needs("openssl"), async () => {
  const box = new Sandbox(
    library({ unlisted: { "../home/.hoerc": "signing_key_file: ~/k.pem\nsigning_cert_file: ~/c.pem" } }),
  );
  const home = box.at(box.home);
  box.env.GEM_PRIVATE_KEY_PASSPHRASE = "ruby";
  succeeded(
    await home.run("openssl", ["genrsa", "-traditional", "-aes256", "-passout", "pass:ruby", "-out", "k.pem", "2048"]),
  );
  succeeded(
    await home.run("openssl", [
      "req",
      "-x509",
      "-key",
      "k.pem",
      "-passin",
      "pass:ruby",
      "-subj",
      "/CN=ada/DC=example",
      "-days",
      "90",
      "-out",
      "c.pem",
    ]),
  );
  await box.ok("check_key", "package");
  succeeded(await verifyWithOpenssl(box, "../home/c.pem"));

  const key = createPrivateKey({ key: home.read("k.pem"), passphrase: "ruby" });
  home.write({ "c.pem": selfSigned(key, "ada", undefined, new Date("2020-01-01"), new Date("2021-01-01")) });
  failed(await box.hoe("check_key"), /expired on 2021-01-01/);
  home.write({ "c.pem": null });
  await box.ok("generate_key", "check_key");
  succeeded(await home.run("openssl", ["genrsa", "-out", "k.pem", "2048"]));
  failed(await box.hoe("check_key"), /does not match the key/);
});

test("a certificate names whoever makes it, since the key serves all their projects", async () => {
  const box = new Sandbox(library({ pkg: { author: "Bo Founder <bo@example.com>" } }));
  const subject = async (...args) => {
    box.write({ "../home/.hoe/signing_cert.pem": null });
    return /Wrote the certificate .* for (.*)\./.exec((await box.ok("generate_key", ...args)).stdout)?.[1];
  };
  assert.equal(await subject(), "CN=Ada Example, emailAddress=ada@example.com");
  assert.equal(await subject("--name", "Acme"), "CN=Acme");
  assert.equal(await subject("--email", "ops@example.com"), "CN=Ada Example, emailAddress=ops@example.com");
  await box.git("config", "--global", "--remove-section", "user");
  assert.equal(await subject(), "CN=Bo Founder, emailAddress=bo@example.com");
});
