import { faultMatrix } from "./rig/fault-matrix.js";

await faultMatrix("killed");
