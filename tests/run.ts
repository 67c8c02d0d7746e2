// Runs each tier in a process of its own, and ends with the failures and the totals.
// Arguments name the tiers. The default is all, and "quick" stands for those that need no QEMU.
// "agent/apply" runs only the files of that tier whose names match, and ONLY=words only the tests with those words.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { recap } from "./support/recap.ts";
import { TIERS } from "./support/tiers.ts";

const TIER_TIMEOUT_MS = 30 * 60_000;
const totals = { passed: 0, failed: 0 };
const notes = [];

/** Beside another tier, its output is held until it ends. */
async function runTier([node, tier], isAlone) {
  const [name, pattern = ""] = tier.split("/");
  if (!TIERS[name]) throw new Error(`There is no tier ${name}. The tiers are ${Object.keys(TIERS).join(", ")}.`);
  const lack = TIERS[name]();
  if (lack) {
    notes.push(`Skipped the ${name} tier. ${lack}`);
    if (process.env.CI) totals.failed++;
    return;
  }
  const args = [
    "--expose-gc",
    "--import",
    "tsx",
    "node_modules/uvu/bin.js",
    `tests/${name}`,
    `${pattern}.*\\.test\\.ts$`,
    ...(process.stdout.isTTY ? [] : ["--no-color"]),
  ];
  const start = performance.now();
  const child = spawn(node, args, { stdio: ["ignore", "pipe", "pipe"], timeout: TIER_TIMEOUT_MS });
  let output = "";
  const show = (text) => {
    output += text;
    if (isAlone) process.stdout.write(text);
  };
  const title = `${name}, on Node ${execFileSync(node, ["--version"])}`;
  show(`\n== ${title}`);
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", show);
  const [status] = await once(child, "close");
  const count = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0);
  const [total, passed] = [count("Total"), count("Passed")];
  // With no totals, the process ended before its tests did.
  const isBroken = total === 0 || (status !== 0 && passed === total);
  if (isBroken) show(`The ${name} tier ended abnormally (status ${status}).\n`);
  show(`${name} took ${Math.round((performance.now() - start) / 1000)} s.\n`);
  if (!isAlone) process.stdout.write(output);
  const failed = total - passed + count("Skipped") + Number(isBroken);
  if (failed) notes.push(`\n== ${failed} failed in ${title}${recap(output, isBroken)}\n`);
  totals.passed += passed;
  totals.failed += failed;
}

const needsQemu = (tier) => /^(kernel|sensors|pi5|arm|service)/.test(tier);
const allTiers = Object.keys(TIERS);
const named = process.argv.slice(2);
const quickTiers = allTiers.filter((tier) => !needsQemu(tier));
const wanted = named.length ? named.flatMap((name) => (name === "quick" ? quickTiers : name)) : allTiers;
if (named.length === 0 && allTiers.some((tier) => needsQemu(tier) && !TIERS[tier]())) {
  console.log("This machine has QEMU, so the tests also run on real drivers, which takes 30 minutes or more.");
  console.log("To run only the tests that need no QEMU, in about 10 minutes: npm test -- quick");
}

// In a whole run the longest tier is shared between the lanes, and leaves the contract to the ARM board if there is
// one.
const firstHalf = wanted.includes("arm") && !TIERS.arm() ? "kernel/^(?!contract)[a-o]" : "kernel/^[a-o]";
const partsOf = (tier) => (tier === "kernel" && wanted.length > 1 ? [firstHalf, "kernel/^[^a-o]"] : tier);
const runs = wanted.flatMap(partsOf).map((tier) => [process.execPath, tier]);
// A second Node runs the parts that lean on Node itself: its servers, streams and threads.
const ON_SECOND_NODE = ["nats/access", "agent/threads", "agent/mounting", "faults/floods", "install/agent-command"];
for (const tier of process.env.SECOND_NODE ? ON_SECOND_NODE : [])
  if (wanted.includes(tier.split("/")[0])) runs.push([process.env.SECOND_NODE, tier]);

async function inLanes(count, some) {
  const waiting = some.values();
  const lane = async () => {
    for (const run of waiting) await runTier(run, some.length === 1);
  };
  await Promise.all(Array.from({ length: count }, lane));
}

// An emulated machine needs a core for itself, so only another runs beside it. The other tiers mostly wait.
const isEmulated = ([, tier]) => needsQemu(tier);
await inLanes(
  3,
  runs.filter((run) => !isEmulated(run)),
);
await inLanes(2, runs.filter(isEmulated));

console.log([...notes, `${totals.passed} passed, ${totals.failed} failed`].join("\n"));
process.exitCode = totals.failed ? 1 : 0;
