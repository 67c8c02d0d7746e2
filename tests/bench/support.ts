import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import WebSocket from "ws";

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);

/** Runs each contender in turn, `rounds` times after one to warm up, and returns each one's results. */
export async function interleave(rounds, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const result = await run();
      if (round >= 0) results[name].push(result);
    }
  }
  return results;
}

export async function elapsedMs(run) {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

const figure = (value) => Number(value.toPrecision(3)).toLocaleString("en");

/** One line of the table. The target is a ratio of ours to the baseline: `{ most }` or `{ least }`. */
export function row(measure, unit, ours, baseline, { most, least } = {}) {
  const ratio = ours / baseline;
  const target = most ? `at most ${most}` : least ? `at least ${least}` : "";
  const verdict = !target ? "" : ratio <= (most ?? Infinity) && ratio >= (least ?? 0) ? "met" : "**missed**";
  console.log(
    `| ${measure} | ${figure(ours)} ${unit} | ${figure(baseline)} ${unit} | ${figure(ratio)} | ${target} | ${verdict} |`,
  );
}

export function noneRow(measure, count) {
  console.log(`| ${measure} | ${count} | | | none | ${count ? "**missed**" : "met"} |`);
}

/** The bare ws server of baseline-server.js, in a process of its own. */
export async function baselineServer(t) {
  const child = fork("tests/bench/baseline-server.js", { execArgv: [] });
  t.after(() => child.kill());
  const [port] = await once(child, "message");
  return { url: `ws://127.0.0.1:${port}`, pid: child.pid };
}

export async function bareSocket(t, url) {
  const socket = new WebSocket(url, { perMessageDeflate: false });
  t.after(() => socket.terminate());
  await once(socket, "open");
  return socket;
}

const status = (path, field) =>
  Number(new RegExp(`^${field}:\\s+(\\d+)`, "m").exec(readFileSync(`${path}/status`, "utf8"))[1]);

export const residentMb = (pid) => status(`/proc/${pid}`, "VmRSS") / 1024;

/** Runs `body` with a `t` like a test's. */
export async function scoped(body) {
  const cleanups = [];
  try {
    await body({ after: (cleanup) => cleanups.unshift(cleanup) });
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
}
