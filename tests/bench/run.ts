// Measures each row beside its baseline, and prints a Markdown table. Arguments name the groups; the default is all.
import { cpus } from "node:os";
import { labLack } from "../support/tiers.ts";
import { which } from "../support/tools.ts";
import { abuse } from "./abuse.ts";
import { calls } from "./calls.ts";
import { codec } from "./codec.ts";
import { command, idle, opening, size } from "./footprint.ts";
import { ioctls } from "./ioctls.ts";
import { endurance, inGuest } from "./lab.ts";
import { nats } from "./nats.ts";
import { pixels } from "./pixels.ts";
import { deafViewer, snapshots, streaming } from "./streaming.ts";
import { scoped } from "./support.ts";
import { watchers } from "./watchers.ts";

process.env.LAB_BOARD ??= "benchmark";

const needing = (lack, run) => (t) => (lack ? console.log(`Skipped. ${lack}`) : run(t));
const apt = (command) => (which(command) ? undefined : `To run it: sudo apt install ${command}`);

const GROUPS = {
  calls: (t) => calls(t, "the simulator", "/demo/video0", 2000),
  codec,
  pixels,
  command,
  opening,
  size,
  watchers,
  idle: (t) => idle(t, "the simulator", "/demo/video0"),
  abuse,
  nats: needing(apt("nats-server"), nats),
  "lab-endurance": needing(labLack(), endurance),
  "lab-ioctls": needing(labLack(), ioctls),
  "lab-calls": needing(labLack(), () => inGuest("calls")),
  "lab-idle": needing(labLack(), () => inGuest("idle")),
  "lab-streaming": needing(labLack() ?? apt("ustreamer"), streaming),
  "lab-snapshots": needing(labLack() ?? apt("ustreamer"), snapshots),
  "lab-deaf-viewer": needing(labLack(), deafViewer),
};

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log("| Measure | Ours | Baseline | Ratio | Target | Result |\n|---|---|---|---|---|---|");
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS)) {
  if (!GROUPS[name]) throw new Error(`There is no group ${name}. The groups are ${Object.keys(GROUPS).join(", ")}.`);
  await scoped(GROUPS[name]);
}
