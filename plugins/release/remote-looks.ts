// Each look at a remote is a trip over the network, and may cost the user a passphrase. So steps share the latest one.
import type { Repository } from "hoe-ts";
import type { Checkout } from "./checkout.js";
import { readRemote, type RemoteRefs } from "./remote.js";

/** For this long after it has ended, a look counts as the present. */
const FRESH_MS = 1000;

export class RemoteLooks {
  readonly #looks = new Map<string, { refs: Promise<RemoteRefs>; freshUntil: number }>();

  /** Looks now. */
  take(checkout: Checkout, name: string): Promise<RemoteRefs> {
    const look = { refs: readRemote(checkout, checkout.git as Repository, name), freshUntil: Infinity };
    look.refs.then(
      () => (look.freshUntil = performance.now() + FRESH_MS),
      () => (look.freshUntil = 0),
    );
    this.#looks.set(name, look);
    return look.refs;
  }

  /** Looks, unless that has just been done. */
  recent(checkout: Checkout, name: string): Promise<RemoteRefs> {
    const look = this.#looks.get(name);
    return look && performance.now() < look.freshUntil ? look.refs : this.take(checkout, name);
  }

  /** The last look, however old. */
  last(name: string): Promise<RemoteRefs> | undefined {
    return this.#looks.get(name)?.refs;
  }

  /** To be called when code has run that may have changed a remote. */
  forget(): void {
    this.#looks.clear();
  }
}
