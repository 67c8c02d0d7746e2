// Runs each tier in a process of its own, and ends with the failures and the totals.
// Arguments name the tiers; the default is all.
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
  if (!isAlone) process.stdout.write(output);
  const failed = total - passed + count("Skipped") + Number(isBroken);
  if (failed) notes.push(`\n== ${failed} failed in ${title}${recap(output, isBroken)}\n`);
  totals.passed += passed;
  totals.failed += failed;
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TIERS);
const runs = wanted.map((tier) => [process.execPath, tier]);
// With a second Node everything runs again, but for the slow parts that test the kernel and npm, not Node.
const SHORTENED = { kernel: "kernel/capture", install: "install/agent-command" };
for (const tier of process.env.SECOND_NODE ? wanted : []) runs.push([process.env.SECOND_NODE, SHORTENED[tier] ?? tier]);

// The emulated kernel needs the whole machine. The other tiers mostly wait, so two run at a time.
const inLab = runs.filter(([, tier]) => tier.startsWith("kernel"));
const others = runs.filter((run) => !inLab.includes(run)).values();
const lane = async () => {
  for (const run of others) await runTier(run, runs.length === 1);
};
await Promise.all([lane(), lane()]);
for (const run of inLab) await runTier(run, true);

console.log([...notes, `${totals.passed} passed, ${totals.failed} failed`].join("\n"));
process.exitCode = totals.failed ? 1 : 0;
