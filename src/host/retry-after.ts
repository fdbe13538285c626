/** The wait that a `Retry-After` header asks for. It holds a number of seconds, or a date. */
export function secondsToWait(headers: Headers): number | undefined {
  const asked = headers.get("retry-after") ?? "";
  const seconds = /^-?[\d.]+$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}
