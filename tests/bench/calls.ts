import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { connect } from "#built/client/index";
import { encodeMessage } from "#built/protocol/index";
import { agentProcess } from "../support/commands.ts";
import { bareSocket, baselineServer, elapsedMs, interleave, median, quantile, row } from "./support.ts";

const WARM_UP_CALLS = 10_000;

export async function latencies(count, call) {
  const times = [];
  for (let index = 0; index < count; index++) times.push((await elapsedMs(call)) * 1000);
  return times;
}

/** Calls a second, with 256 in flight. */
async function throughput(count, call) {
  let left = count;
  const lane = async () => {
    while (left-- > 0) await call();
  };
  return count / ((await elapsedMs(() => Promise.all(Array.from({ length: 256 }, lane)))) / 1000);
}

/** getParm beside a bare echo of the same size. The agent, the echo server and this client are three processes. */
export async function calls(t, name, device, count) {
  const host = await connect((await agentProcess(t)).link);
  t.after(() => host.close());
  const camera = await host.open(device);
  const socket = await bareSocket(t, (await baselineServer(t)).url);
  const request = encodeMessage({
    id: 1000,
    method: "ioctl",
    params: { handle: 1, request: 0xc0cc5615, data: new Uint8Array(204) },
  });
  const waiting = [];
  socket.on("message", () => waiting.shift()());
  const echo = () => new Promise((resolve) => waiting.push(resolve) && socket.send(request));
  const getParm = () => camera.getParm();

  // Until the compiler has had its turn, a figure says more about Node than about the code.
  for (const call of [getParm, echo]) {
    await throughput(WARM_UP_CALLS, call);
    await latencies(WARM_UP_CALLS, call);
  }
  const times = await interleave(15, { ours: () => latencies(count, getParm), echo: () => latencies(count, echo) });
  for (const share of [50, 99]) {
    const [ours, bare] = [times.ours, times.echo].map((rounds) =>
      median(rounds.map((round) => quantile(round, share / 100))),
    );
    row(`getParm on ${name}, p${share}, against a bare ws echo`, "µs", ours, bare, { most: 2 });
  }
  const rates = await interleave(7, {
    ours: () => throughput(count * 10, getParm),
    echo: () => throughput(count * 10, echo),
  });
  row(`Pipelined getParm on ${name}, against a pipelined echo`, "/s", median(rates.ours), median(rates.echo), {
    least: 0.5,
  });
  if (camera.info.simulated) return;
  const spawned = await interleave(5, {
    ours: () => latencies(count, getParm),
    ctl: () => latencies(5, () => promisify(execFile)("v4l2-ctl", ["-d", device, "-P"])),
  });
  row(`getParm on ${name}, against spawning v4l2-ctl`, "µs", median(spawned.ours.flat()), median(spawned.ctl.flat()), {
    most: 0.1,
  });
}
