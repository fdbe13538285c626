const EXAMPLE = /[._-](?:example|sample|template|tmpl|dist|defaults?|schema)(?:[._-]|$)|\.(?:[cm]?[jt]s|md)$/i;

/** What a file's name says that it holds, if that is a secret. */
export function secretByName(file: string): string | undefined {
  const parts = file.split("/");
  const name = parts.at(-1) ?? "";
  if (parts.includes(".git")) return "part of a git repository";
  if (name.toLowerCase().startsWith(".env") && !EXAMPLE.test(name)) return "an environment file";
  if (
    /^(?:\.npmrc|[._]netrc|\.git-credentials|\.pypirc|\.pgpass|\.htpasswd)$/i.test(name) ||
    /(?:^|\/)\.aws\/credentials$/.test(file)
  ) {
    return "a file of credentials";
  }
  if (
    /^id_(?:rsa|dsa|ecdsa|ed25519)(?:_sk)?$|\.(?:p12|pfx|ppk|jks|keystore)$/i.test(name) ||
    (/\.key$|(?:key|priv).{0,40}\.pem$/i.test(name) && !/pub/i.test(name))
  )
    return "a private key";
  return undefined;
}

const MISTAKES: [RegExp, string][] = [
  [/(?:^|\/)(?:tests?|__tests__|__mocks__|__snapshots__)\/|\.(?:test|spec)\.[cm]?[jt]sx?$/, "tests"],
  [/^(?:coverage|\.nyc_output)\//, "coverage reports"],
  [
    /(?:^|\/)(?:\.DS_Store|Thumbs\.db|\.idea\/|\.vscode\/)|(?:~|\.(?:swp|orig|bak|log|tsbuildinfo))$/,
    "leftovers of editors and tools",
  ],
  [
    /^\.(?:github\/|circleci\/|husky\/|travis|eslint|prettier|editorconfig|gitattributes|babelrc|nycrc)/,
    "tool configuration",
  ],
  [/^[^/]*\.(?:tgz|zip|tar\.gz)$/, "archives"],
];

/** Why a file looks as if it was never meant to ship. */
export function mistakeIn(file: string): string | undefined {
  const secret = secretByName(file);
  return secret ? `secrets (${secret})` : MISTAKES.find(([pattern]) => pattern.test(file))?.[1];
}
