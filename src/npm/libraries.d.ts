// The parts of npm's own libraries that hoe uses. They ship no types.

declare module "@npmcli/config" {
  export default class Config {
    constructor(options: Record<string, unknown>);
    load(): Promise<void>;
    get(key: string): unknown;
    set(key: string, value: unknown, where: string): void;
    /** The source that a key's value is from, such as `project` or `default`. */
    find(key: string): string | null;
    readonly data: Map<string, { data: Record<string, unknown> }>;
    /** Where each layer was read from. For most, that is a file's path. */
    readonly sources: Map<string, string>;
    getCredentialsByURI(uri: string): { token?: string; username?: string; auth?: string; certfile?: string };
    /** The settings, as npm's libraries take them. */
    readonly flat: Record<string, unknown>;
  }
}

declare module "@npmcli/config/lib/definitions/index.js" {
  export const definitions: Record<string, { default: unknown }>;
  export const shorthands: object;
  export function flatten(settings: object, flat: object): object;
}

declare module "npm-registry-fetch" {
  interface RegistryFetch {
    (uri: string, options: object): Promise<{ body: NodeJS.ReadableStream }>;
    json(uri: string, options: object): Promise<unknown>;
    pickRegistry(name: string, options: object): string;
  }
  const fetch: RegistryFetch;
  export default fetch;
}
