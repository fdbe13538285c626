import type { Spec } from "hoe-ts";

declare module "hoe-ts" {
  interface Spec {
    /** The note for an endorsement that is given none. Default: "Thank you!". */
    loveNote: string;
  }
  interface Config {
    /** Where the endorsements are kept, from the home folder. Default: `.hoe/love.json`. */
    love_file?: string;
  }
}

export function initialize_love(s: Spec): void;
export function define_love_tasks(s: Spec): void;
