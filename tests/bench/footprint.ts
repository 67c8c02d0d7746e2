import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { connect } from "#built/client/index";
import { bundleForBrowsers } from "../../scripts/page.ts";
import { agentProcess, CLI } from "../support/commands.ts";
import { start } from "../support/process.ts";
import { relay } from "../support/relay.ts";
import { sleep } from "../support/suite.ts";
import { elapsedMs, interleave, median, residentMb, row } from "./support.ts";

/** Long enough for the agent to close its descriptors. */
const SETTLE_MS = 2000;

export async function size() {
  row(
    "Client with codec, gzipped, against its budget",
    "KB",
    gzipSync(await bundleForBrowsers("dist/client/index.js"), { level: 9 }).length / 1000,
    45,
    { most: 1 },
  );
  const gzipped = readdirSync("dist/page").filter((name) => name.endsWith(".gz"));
  const files = gzipped.filter((name) => !/^(lab|openapi|messages)/.test(name));
  const kb = (names) => names.reduce((sum, name) => sum + statSync(`dist/page/${name}`).size, 0) / 1000;
  const atFirst = files.filter((name) => !name.startsWith("qr-code"));
  row("The page as it loads in English, gzipped, against its budget", "KB", kb(atFirst), 100, { most: 1 });
  row("The same once it has shown a QR code", "KB", kb(files), 100, { most: 1 });
}

/** An agent that has served a client, and so has started its threads. */
export async function memory(t, name, device) {
  const bare = start(t, process.execPath, ["-e", "setInterval(() => {}, 1e9)"]);
  const agent = await agentProcess(t, [], { demo: device.startsWith("/demo") });
  const host = await connect(agent.link);
  await (await host.open(device)).setFrameRate(15);
  host.close();
  await sleep(SETTLE_MS);
  const [ours, theirs] = [agent, bare].map(({ child }) => residentMb(child.pid));
  row(`An agent's resident memory with ${name}, against bare Node`, "MB", ours, theirs);
}

export async function command(t) {
  const { link, url } = await agentProcess(t);
  // Node reads that file at every start, which would add the same time to both sides and flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const timed = (args) => () => elapsedMs(() => execFileSync(process.execPath, args, { env }));
  const cli = (...flags) => timed([CLI, "--url", link, "-d", "/demo/video0", ...flags]);
  const { set, get, bare } = await interleave(41, {
    set: cli("-c", "brightness=140"),
    get: cli("-C", "brightness"),
    bare: timed(["tests/bench/bare-client.cjs", url.replace("http", "ws")]),
  });
  const baseline = "against a Node that only opens a WebSocket";
  row(`v4l2-remote setting a control, ${baseline}`, "ms", median(set), median(bare), { most: 1.4 });
  row(`v4l2-remote reading a control, ${baseline}`, "ms", median(get), median(bare), { most: 1.4 });
}

export async function opening(t) {
  const agent = await agentProcess(t);
  const link = await relay(t, Number(new URL(agent.url).port), 50);
  const host = await connect(link.url + new URL(agent.link).hash);
  t.after(() => host.close());
  const turns = [];
  async function open() {
    const before = link.turns;
    await (await host.open("/demo/video0")).watch(() => {});
    turns.push(link.turns - before);
  }
  const times = await interleave(9, { open: () => elapsedMs(open), link: () => elapsedMs(() => host.devices()) });
  row(
    "Opening a camera with all modes and controls, against one call over a 100 ms link",
    "ms",
    median(times.open),
    median(times.link),
  );
  row("The same, in round trips", "", Math.max(...turns), 1, { most: 2 });
}
