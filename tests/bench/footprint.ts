import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { connect } from "#built/client/index";
import { bundleForBrowsers } from "../../scripts/page.ts";
import { agentProcess, CLI } from "../support/commands.ts";
import { start } from "../support/process.ts";
import { relay } from "../support/relay.ts";
import { sleep } from "../support/suite.ts";
import { elapsedMs, interleave, median, residentMb, row, SETTLE_MS } from "./support.ts";

export async function size() {
  row(
    "Client with codec, gzipped, against its budget",
    "KB",
    gzipSync(await bundleForBrowsers("dist/client/index.js"), { level: 9 }).length / 1000,
    45,
    { most: 1 },
  );
  const page = readdirSync("dist/page").filter((name) => name.endsWith(".gz") && !/^(lab|openapi)/.test(name));
  row(
    "The whole page, gzipped, against its budget",
    "KB",
    page.reduce((sum, name) => sum + statSync(`dist/page/${name}`).size, 0) / 1000,
    90,
    { most: 1 },
  );
}

/** An agent that has served a client. Its threads retire and V8 shrinks its heap before it is measured. */
export async function idle(t, name, device) {
  const bare = start(t, process.execPath, ["-e", "setInterval(() => {}, 1e9)"]);
  const agent = await agentProcess(t, [], { demo: device.startsWith("/demo") });
  const host = await connect(agent.link);
  await (await host.open(device)).setFrameRate(15);
  host.close();
  await sleep(SETTLE_MS);
  const [ours, theirs] = [agent, bare].map(({ child }) => residentMb(child.pid));
  row(`Idle agent's resident memory with ${name}, against bare Node`, "MB", ours, theirs, { most: 1.75 });
}

/** Node reads a file named by NODE_EXTRA_CA_CERTS at every start, which adds the same time to both sides. */
export async function command(t) {
  const { link } = await agentProcess(t);
  const cases = {
    "": undefined,
    ", with NODE_EXTRA_CA_CERTS set to Debian's bundle": "/etc/ssl/certs/ca-certificates.crt",
  };
  for (const [remark, NODE_EXTRA_CA_CERTS] of Object.entries(cases)) {
    const timed = (args) => () =>
      elapsedMs(() => execFileSync(process.execPath, args, { env: { ...process.env, NODE_EXTRA_CA_CERTS } }));
    const { ours, bare } = await interleave(41, {
      ours: timed([CLI, "--url", link, "-d", "/demo/video0", "-c", "brightness=140"]),
      bare: timed(["-e", "0"]),
    });
    row(`One v4l2-remote command, against \`node -e 0\`${remark}`, "ms", median(ours), median(bare), { most: 2 });
  }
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
