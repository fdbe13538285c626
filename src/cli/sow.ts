#!/usr/bin/env node
import { sowMain } from "./sow-main.js";
import { start } from "./start.js";

await start("sow", sowMain);
