import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { connect } from "#built/client/index";
import { encodeMessage } from "#built/protocol/index";
import { agentProcess } from "../support/commands.ts";
import { bareSocket, baselineServer, elapsedMs, interleave, median, quantile, row } from "./support.ts";

export async function latencies(count, call) {
  const times = [];
  for (let index = 0; index < count; index++) times.push((await elapsedMs(call)) * 1000);
  return times;
}

/** Many calls in flight at once make V8 compile their code sooner. */
async function warmUp(count, call) {
  let left = count;
  const lane = async () => {
    while (left-- > 0) await call();
  };
  await Promise.all(Array.from({ length: 256 }, lane));
}

/** An echo of a getParm's size, from a process of its own. */
async function echoAt(t, path) {
  const socket = await bareSocket(t, (await baselineServer(t)).url + path);
  const params = { handle: 1, request: 0xc0cc5615, data: new Uint8Array(204) };
  const request = encodeMessage({ id: 1000, method: "ioctl", params });
  const waiting = [];
  socket.on("message", () => waiting.shift()());
  return () => new Promise((resolve) => waiting.push(resolve) && socket.send(request));
}

/** getParm beside a bare echo. On a real driver, two more rows show where the rest of its time goes. */
export async function calls(t, name, device, count) {
  const host = await connect((await agentProcess(t)).link);
  t.after(() => host.close());
  const camera = await host.open(device);
  const [getParm, echo] = [() => camera.getParm(), await echoAt(t, "/")];
  const parts = camera.info.simulated
    ? {}
    : {
        "A ping to the agent, which touches no device": () => host.link.connection.call("ping", {}),
        "A bare echo that first runs the ioctl on a thread": await echoAt(t, device),
      };
  const contenders = Object.entries({ getParm, echo, ...parts });

  // Until the compiler has had its turn, a figure says more about Node than about the code.
  for (const call of [getParm, echo]) await warmUp(count * 10, call);
  for (const [, call] of contenders) await latencies(count * 15, call);
  const times = await interleave(
    11,
    Object.fromEntries(contenders.map(([key, call]) => [key, () => latencies(count, call)])),
  );
  const against = (key, share) =>
    [key, "echo"].map((each) => median(times[each].map((round) => quantile(round, share / 100))));
  for (const share of [50, 99])
    row(`getParm on ${name}, p${share}, against a bare ws echo`, "µs", ...against("getParm", share), { most: 2 });
  for (const part of Object.keys(parts)) row(`${part}, p50`, "µs", ...against(part, 50));
  if (camera.info.simulated) return;
  const spawned = await interleave(5, {
    ours: () => latencies(count, getParm),
    ctl: () => latencies(5, () => promisify(execFile)("v4l2-ctl", ["-d", device, "-P"])),
  });
  row(`getParm on ${name}, against spawning v4l2-ctl`, "µs", median(spawned.ours.flat()), median(spawned.ctl.flat()), {
    most: 0.1,
  });
}
