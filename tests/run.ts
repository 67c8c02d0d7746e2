// Runs each tier in a process of its own, and ends with the totals. Arguments name the tiers; the default is all.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { TIERS } from "./support/tiers.ts";

const TIER_TIMEOUT_MS = 15 * 60_000;

async function runTier(node, name, pattern) {
  const args = [
    "--expose-gc",
    "--import",
    "tsx",
    "node_modules/uvu/bin.js",
    `tests/${name}`,
    `${pattern}.*\\.test\\.ts$`,
  ];
  const child = spawn(node, args, { stdio: ["ignore", "pipe", "inherit"], timeout: TIER_TIMEOUT_MS });
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
    process.stdout.write(chunk);
  });
  const [status] = await once(child, "close");
  const count = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0);
  const [total, passed] = [count("Total"), count("Passed")];
  // With no totals, the process ended before its tests did.
  const isBroken = total === 0 || (status !== 0 && passed === total);
  if (isBroken) console.log(`The ${name} tier ended abnormally (status ${status}).`);
  return { passed, failed: total - passed + count("Skipped") + Number(isBroken) };
}

// "agent/queue" runs only the files of that tier whose names match.
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TIERS);
const runs = wanted.map((tier) => [process.execPath, tier]);
// With a second Node, everything runs again but the layouts, which are gcc's, and the slowest of the lab's files.
if (process.env.SECOND_NODE) {
  for (const tier of wanted)
    if (tier !== "layout")
      runs.push([process.env.SECOND_NODE, tier === "kernel" ? "kernel/(neighbour|capture)" : tier]);
}

const totals = { passed: 0, failed: 0 };
const notes = [];
for (const [node, tier] of runs) {
  const [name, pattern = ""] = tier.split("/");
  if (!TIERS[name]) throw new Error(`There is no tier ${name}. The tiers are ${Object.keys(TIERS).join(", ")}.`);
  const lack = TIERS[name]();
  if (lack) {
    notes.push(`Skipped the ${name} tier. ${lack}`);
    if (process.env.CI) totals.failed++;
    continue;
  }
  console.log(`\n== ${name}, on Node ${execFileSync(node, ["--version"]).toString().trim()}`);
  const { passed, failed } = await runTier(node, name, pattern);
  totals.passed += passed;
  totals.failed += failed;
}
console.log([...notes, `${totals.passed} passed, ${totals.failed} failed`].join("\n"));
process.exitCode = totals.failed ? 1 : 0;
