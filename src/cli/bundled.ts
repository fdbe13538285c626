// The entry of the bundle that `hoe` runs: the core and the built-in plugins, in one file.
import { main } from "./main.js";
import { start } from "./start.js";

// Not awaited: the bundle is CommonJS, and start() sees to every failure itself.
void start("hoe", main);
