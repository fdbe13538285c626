/** What a failed `npm publish` means. */
export interface Verdict {
  /**
   * `exists`: the registry has this version now, though it may not show it.
   * `taken`: it has it or had it once, and does not say which.
   * `used-up`: it had it once, and will never take it again.
   * `unknown`: it may have taken the upload all the same.
   */
  kind: "needs-otp" | "cancelled" | "exists" | "taken" | "used-up" | "refused" | "unknown";
  advice: string;
}

const LOGIN =
  "You are not logged in to this registry, the login has expired, or it may not publish this name. Run npm login. Under trusted publishing, check the package's trusted publisher and the job's id-token: write.";

const HIDDEN =
  "The registry has this version, or had it once, but does not show it. If it was staged, approve it; if it was published in the last minutes, wait. Then run this again. Otherwise choose another version.";

/** The first that fits counts. Each pattern is tried on `CODE reason`. */
const VERDICTS: [RegExp, Verdict["kind"], string][] = [
  [
    /^EOTP|^E401 .*one-time pass/is,
    "needs-otp",
    "The registry wants a one-time password, or a fresh one. Run this on a terminal, pass --otp, or set otp_command in ~/.hoerc.",
  ],
  [/^E409 .*failed to save packument/is, "unknown", "The registry was busy with this package."],
  [/^ canceled$/, "cancelled", ""],
  [/^(?:E409|EPUBLISHCONFLICT)|previously staged|already (?:exists|present)/i, "exists", HIDDEN],
  [/^E400 .*previously published/is, "used-up", "This version was published once and removed. Choose a new one."],
  [/cannot publish over|previously published/i, "taken", HIDDEN],
  [/^EUNSCOPED/, "refused", "Only a scoped package can be restricted. Leave --access out."],
  [/E_STAGE_REQUIRED/, "refused", "This token may only stage. Add --stage."],
  [/^(?:ENEEDAUTH|E401|E404)/, "refused", LOGIN],
  [
    /^E402/,
    "refused",
    "A scoped package is private unless you say otherwise, and that needs a paid plan. Add --access public.",
  ],
  [
    /^E403/,
    "refused",
    "You may not publish this package. The name may be someone else's or too like another, or the token may be read-only or lack 2FA. See npm owner ls.",
  ],
  [/^E413/, "refused", "The tarball is too large for this registry. Ship less."],
  [
    /^E415/,
    "refused",
    "The registry refuses something in the tarball, usually a hard link. hoe writes none, so look for a proxy or a hook that repacks it.",
  ],
  [
    /^E422/,
    "refused",
    "The provenance does not match. repository.url in package.json must be exactly the repository that this job runs in.",
  ],
  [/^E4(?!08|20|29)\d\d/, "refused", "The registry refused the package."],
  [
    /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|\w*CERT\w*|UNABLE_TO_\w+)/,
    "refused",
    "The registry could not be reached. Check the network, and npm's registry, proxy and cafile settings.",
  ],
  [
    /^(?:EUSAGE|EPRIVATE|EBADDEVENGINES|EUNKNOWNCONFIG)|must specify a tag|unknown command/i,
    "refused",
    "npm would not start the upload. Provenance needs GitHub Actions or GitLab CI, and --stage needs npm 11.15.",
  ],
];

const ONLY_STAGING =
  "This job's trusted publisher may be allowed only to stage. In the package's settings on the registry, allow it npm publish; or add --stage, and approve each version there.";

/** `isUnsent` says that npm stopped before the upload, and `isTrusted` that the job logs in by OIDC. */
export function verdictOn(code: string | undefined, reason: string, isUnsent = false, isTrusted = false): Verdict {
  const [, kind = "unknown", advice = "The registry or the network failed."] =
    VERDICTS.find(([pattern]) => pattern.test(`${code ?? ""} ${reason}`)) ?? [];
  if (isTrusted && code === "E403" && kind === "refused") return { kind, advice: ONLY_STAGING };
  return kind === "unknown" && isUnsent ? { kind: "refused", advice: "npm sent nothing." } : { kind, advice };
}
