#!/usr/bin/env node
import { main } from "./main.js";
import { start } from "./start.js";

await start("hoe", main);
