// How old stream.mjpg's frames are when they arrive at 1 Mbit/s, against the time that the link needs for one.
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { simulate, TOKEN } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { arrivingParts, writtenParts } from "../support/slow-reader.ts";
import { sleep } from "../support/suite.ts";
import { median, row, scoped } from "./support.ts";

/** The first quarter is left out, since the agent takes some seconds to measure a proxy. */
const SECONDS = 40;
const FILE = fileURLToPath(import.meta.url);

async function measure(t, where, query, through) {
  const { port, connect } = await simulate(t, [detailedWebcam(1280, 720)]);
  const [{ id }] = await (await connect()).devices();
  const link = await through(port);
  const written = writtenParts(t);
  const arrived = arrivingParts(t, `http://127.0.0.1:${link.port}/devices/${id}/stream.mjpg?token=${TOKEN}${query}`);
  await sleep(SECONDS * 1000);
  const late = arrived
    .map((part, index) => ({ ...part, age: part.at - written[index].at }))
    .filter(({ at }) => at > performance.now() - 750 * SECONDS);
  const fps = ((late.length - 1) * 1000) / (late.at(-1).at - late[0].at);
  row(
    `Age of a frame of stream.mjpg${query.replace("&", "?")} ${where} (${fps.toFixed(1)} fps), against its transfer`,
    "ms",
    median(late.map(({ age }) => age)),
    median(late.map(({ bytes }) => bytes)) / 125 + link.roundTripMs / 2,
  );
}

async function measureBoth(where, through) {
  for (const query of ["", "&quality=auto"]) await scoped((t) => measure(t, where, query, (port) => through(t, port)));
}

export async function slowMjpeg() {
  await measureBoth("through a throttling proxy", slowLink);
  const { status } = spawnSync("unshare", ["-rn", process.execPath, ...process.execArgv, FILE], { stdio: "inherit" });
  if (status !== 0) console.log("Skipped the shaped link, which needs user namespaces and iproute2.");
}

// In a network namespace of its own, the kernel slows the packets themselves, as a router does.
if (process.argv[1] === FILE) {
  execFileSync("ip", "link set lo up mtu 1500 gso_max_segs 1".split(" "));
  execFileSync("tc", "qdisc add dev lo root tbf rate 1mbit burst 3k latency 1s".split(" "));
  await measureBoth("on a shaped link", (_, port) => ({ port, roundTripMs: 0 }));
}
