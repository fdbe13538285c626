import type { Member } from "./types.js";

/** Each member's name, with those of the members that it waits for. A member comes after all of them. */
export type Order = Map<string, Set<string>>;

/** A way from `from` to `to` along the edges, if there is one. */
function wayBetween(edges: Order, from: string, to: string): string[] | undefined {
  const ways = new Map([[from, [from]]]);
  for (const [name, way] of ways) {
    if (name === to) return way;
    for (const next of edges.get(name) ?? []) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

/**
 * Dependencies order the members, except where one closes a circle: runtime ones first, then peer and development ones.
 * `circles` has those that are made of runtime dependencies alone.
 */
export function orderOf(members: Member[]): { order: Order; circles: string[][] } {
  const circles: string[][] = [];
  const edges: Order = new Map(members.map(({ name }) => [name, new Set()]));
  const needed = new Set<string>();
  for (const fields of [["dependencies", "optionalDependencies"], ["peerDependencies"], ["devDependencies"]]) {
    for (const { name, links } of members) {
      for (const link of links.filter(({ field }) => fields.includes(field))) {
        const back = needed.has(name) ? wayBetween(edges, link.name, name) : undefined;
        if (back && fields.includes("dependencies")) circles.push([name, ...back]);
        if (!back) edges.get(name)?.add(link.name);
        needed.add(link.name);
      }
    }
  }
  const order: Order = new Map();
  const place = (name: string): void => {
    if (order.has(name)) return;
    for (const first of edges.get(name) ?? []) place(first);
    order.set(name, edges.get(name) ?? new Set());
  };
  for (const { name } of members) place(name);
  return { order, circles };
}
