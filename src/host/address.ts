/** A URL less its user and password. Anything else, such as a remote's name or `git@host:path`, is left as it is. */
export function withoutCredentials(address: string): string {
  return address.replace(/^(https?:\/\/)[^/]*@/i, "$1");
}

/** Whether two URLs name one place, whatever their credentials and last slash. */
export function sameAddress(one: string, other: string): boolean {
  const plain = (address: string): string =>
    withoutCredentials(URL.canParse(address) ? new URL(address).href : address).replace(/\/$/, "");
  return plain(one) === plain(other);
}
