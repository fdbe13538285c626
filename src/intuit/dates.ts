const MONTHS = "January February March April May June July August September October November December".split(" ");

/** The order of a date's three parts. */
export type DateOrder = "ymd" | "dmy" | "mdy";

/** A date as written. */
export interface WrittenDate {
  raw: string;
  /** What it means, as YYYY-MM-DD, under each order that makes it a real day. */
  readings: Partial<Record<DateOrder, string>>;
  /** Whether it is three numbers with no full year in front, whose order the date alone does not fix. */
  isNumeric: boolean;
}

const MONTH = String.raw`(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.?`;
const DAY = String.raw`\d{1,2}(?:st|nd|rd|th)?`;
const SPELLINGS: [RegExp, DateOrder[]][] = [
  [/(?<![\w.])(?:19|20)\d\d([-/.])\d{1,2}\1\d{1,2}(?!\d|\.\d)/, ["ymd"]],
  [/\d{4} ?[年년] ?\d{1,2} ?[月월] ?\d{1,2} ?[日일]/, ["ymd"]],
  [new RegExp(String.raw`\b${MONTH}[ -]{1,2}${DAY},?[ -]\d{4}\b`, "i"), ["mdy"]],
  [new RegExp(String.raw`(?<![\w.])${DAY}(?: of |\.? |[-/])${MONTH},?[ /-]\d{4}\b`, "i"), ["dmy"]],
  [new RegExp(String.raw`(?<![\w.])\d{4},?[ /-]${MONTH}[ /-]${DAY}\b`, "i"), ["ymd"]],
  [/(?<![\w.])\d{1,2}([-/.])\d{1,2}\1(?:19|20)\d\d(?!\d|\.\d)/, ["dmy", "mdy"]],
  [/(?<![\w./-])\d{1,2}([-/])\d{1,2}\1\d\d(?![\w/-])/, ["dmy", "mdy", "ymd"]],
  [/(?<![\w.-])20\d\d[01]\d[0-3]\d(?![\w.])/, ["ymd"]],
];

function dayOf(parts: string[], order: DateOrder): string | undefined {
  const part = (letter: string): string => parts[order.indexOf(letter)] ?? "";
  const named = MONTHS.findIndex((name) => name.toLowerCase().startsWith(part("m").slice(0, 3).toLowerCase())) + 1;
  const [short, month, day] = [Number(part("y")), named || Number(part("m")), Number(part("d"))];
  if (part("y").length < 2) return undefined;
  const date = new Date(Date.UTC(short >= 100 ? short : short + (short < 70 ? 2000 : 1900), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.toISOString().slice(0, 10) : undefined;
}

/** The first date in a short text. */
export function findDate(text: string): WrittenDate | undefined {
  for (const [pattern, orders] of SPELLINGS) {
    const raw = pattern.exec(text)?.[0];
    if (raw === undefined) continue;
    const parts = /^\d{8}$/.test(raw)
      ? [raw.slice(0, 4), raw.slice(4, 6), raw.slice(6)]
      : (raw.match(/\d+|[a-z]{3,}/gi) ?? []);
    const readings = orders.map((order) => [order, dayOf(parts, order)]).filter(([, day]) => day);
    return { raw, readings: Object.fromEntries(readings), isNumeric: orders.length > 1 };
  }
  return undefined;
}

/**
 * The orders that fit a file's dates best, given newest first. An order loses heavily for a date that it makes
 * impossible, and a little for each that it puts out of sequence. Several are left when nothing tells them apart.
 */
export function likelyOrders(dates: WrittenDate[]): DateOrder[] {
  const faultsOf = (order: DateOrder): number => {
    const days = dates.map(({ readings, isNumeric }) => (isNumeric ? readings[order] : Object.values(readings)[0]));
    const known = days.filter((day) => day !== undefined);
    const impossible = dates.filter((date, at) => date.isNumeric && days[at] === undefined).length;
    return 10 * impossible + known.filter((day, at) => at > 0 && day > (known[at - 1] ?? "")).length;
  };
  const scored = (["dmy", "mdy", "ymd"] as const).map((order) => ({ order, faults: faultsOf(order) }));
  const least = Math.min(...scored.map(({ faults }) => faults));
  return scored.filter(({ faults }) => faults === least).map(({ order }) => order);
}

/** The day that a date means, or `null` when the orders that are left disagree. */
export function settle({ readings }: WrittenDate, orders: DateOrder[]): string | null {
  const all = new Set(Object.values(readings));
  const likely = all.size === 1 ? all : new Set(orders.flatMap((order) => readings[order] ?? []));
  return likely.size === 1 ? ([...likely][0] ?? null) : null;
}

/** Spells a day, given as YYYY-MM-DD, as `model` is spelt. Where the model's order is in doubt, ISO's is used. */
export function spellLike(model: WrittenDate, orders: DateOrder[], day: string): string {
  const possible = Object.keys(model.readings) as DateOrder[];
  const [order, ...rivals] = possible.length === 1 ? possible : possible.filter((each) => orders.includes(each));
  if (!order || rivals.length > 0) return day;
  if (/^\d{8}$/.test(model.raw)) return day.replaceAll("-", "");
  const [year = "", month = "", date = ""] = day.split("-");
  const isBare = /(?<!\d)\d(?!\d)/.test(model.raw) || (/[a-z年년]/i.test(model.raw) && !/(?<!\d)0\d/.test(model.raw));
  let at = 0;
  return model.raw.replace(/(\d+)(st|nd|rd|th)?|[a-z]{3,}/gi, (written, digits?: string, ordinal?: string) => {
    const part = order[at++];
    if (part === "y") return year.slice(-written.length);
    const name = MONTHS[Number(month) - 1] ?? "";
    if (digits === undefined) return MONTHS.includes(written) ? name : name.slice(0, 3);
    const number = part === "m" ? month : date;
    const suffix = number.startsWith("1") ? "th" : (["th", "st", "nd", "rd"][Number(number[1])] ?? "th");
    return (isBare ? String(Number(number)) : number) + (ordinal ? suffix : "");
  });
}
