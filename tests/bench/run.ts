// Measures each row beside its baseline, and prints a Markdown table.
// Arguments name the groups to run, or are "all". With none, the default groups run, in under 10 minutes.
import { cpus } from "node:os";
import { labLack } from "../support/tiers.ts";
import { which } from "../support/tools.ts";
import { abuse } from "./abuse.ts";
import { calls } from "./calls.ts";
import { codec } from "./codec.ts";
import { demo } from "./demo.ts";
import { floods, runaway } from "./fairness.ts";
import { command, memory, opening, size } from "./footprint.ts";
import { ioctls } from "./ioctls.ts";
import { inGuest } from "./lab.ts";
import { nats } from "./nats.ts";
import { overload } from "./overload.ts";
import { pixels } from "./pixels.ts";
import { recompress } from "./recompress.ts";
import { slowMjpeg } from "./slow-mjpeg.ts";
import { slowPreview } from "./slow-preview.ts";
import { deafViewer, snapshots, standIn, streaming } from "./streaming.ts";
import { scoped } from "./support.ts";
import { watchers } from "./watchers.ts";

process.env.LAB_BOARD ??= "benchmark";

const needing = (lack, run) => (t) => (lack ? console.log(`Skipped. ${lack}`) : run(t));
const apt = (command) => (which(command) ? undefined : `To run it: sudo apt install ${command}`);

const DEFAULT_GROUPS = {
  calls: (t) => calls(t, "the simulator", "/demo/video0", 2000),
  codec,
  pixels,
  demo,
  recompress: needing(which("djpeg") ? undefined : "To run it: sudo apt install libjpeg-turbo-progs", recompress),
  overload,
  command,
  opening,
  size,
  watchers,
  "slow-preview": slowPreview,
  floods,
  memory: (t) => memory(t, "the simulator", "/demo/video0"),
  nats: needing(apt("nats-server"), nats),
  "lab-ioctls": needing(labLack(), ioctls),
  "lab-memory": needing(labLack(), () => inGuest("memory")),
  "lab-runaway": needing(labLack(), runaway),
};

/** Each of these takes from several minutes to a quarter of an hour. */
const LONG_GROUPS = {
  abuse,
  "slow-mjpeg": slowMjpeg,
  "lab-calls": needing(labLack(), () => inGuest("calls")),
  "lab-streaming": needing(labLack() ?? apt("ustreamer"), streaming),
  "lab-stand-in": needing(labLack() ?? apt("ustreamer"), standIn),
  "lab-snapshots": needing(labLack() ?? apt("ustreamer"), snapshots),
  "lab-deaf-viewer": needing(labLack(), deafViewer),
};

const GROUPS = { ...DEFAULT_GROUPS, ...LONG_GROUPS };
const named = process.argv.slice(2);
const wanted = named.includes("all") ? Object.keys(GROUPS) : named.length ? named : Object.keys(DEFAULT_GROUPS);
const unknown = named.find((name) => name !== "all" && !Object.hasOwn(GROUPS, name));
if (unknown) throw new Error(`There is no group ${unknown}. The groups are ${Object.keys(GROUPS).join(", ")}.`);

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log("| Measure | Ours | Baseline | Ratio | Target | Result |\n|---|---|---|---|---|---|");
for (const name of wanted) await scoped(GROUPS[name]);
if (named.length === 0)
  console.log(`\nThese longer groups run when they are named, or with "all": ${Object.keys(LONG_GROUPS).join(", ")}.`);
