import { connect } from "#built/client/index";
import { decodeMessage, encodeMessage } from "#built/protocol/index";
import { agentProcess } from "../support/commands.ts";
import { sleep } from "../support/suite.ts";
import { bareSocket, baselineServer, elapsedMs, interleave, median, residentMb, row, scoped } from "./support.ts";

/** Resolves when every socket has had one more message. */
const allHear = (sockets) =>
  Promise.all(sockets.map((socket) => new Promise((resolve) => socket.once("message", resolve))));

async function measure(t, count) {
  const agent = await agentProcess(t, ["--token", "bench"]);
  const host = await connect(agent.link);
  t.after(() => host.close());
  const camera = await host.open("/demo/video0");
  const server = await baselineServer(t);
  const [watchers, listeners] = [[], []];
  const memoryBefore = residentMb(agent.child.pid);
  // Both sides listen with bare sockets, so that the figure is the agent's and not that of a thousand clients in one
  // process.
  for (let index = 0; index < count; index++) {
    const socket = await bareSocket(t, agent.url.replace("http", "ws"));
    for (const [id, method, params] of [
      [1, "hello", { version: 1, token: "bench" }],
      [2, "open", { device: "/demo/video0" }],
      [3, "watch", { handle: 1 }],
    ]) {
      socket.send(encodeMessage({ id, method, params }));
      await new Promise((resolve) => socket.on("message", (message) => decodeMessage(message).id === id && resolve()));
      socket.removeAllListeners("message");
    }
    watchers.push(socket);
    listeners.push(await bareSocket(t, `${server.url}/broadcast`));
  }
  const memory = residentMb(agent.child.pid) - memoryBefore;
  const speaker = await bareSocket(t, `${server.url}/broadcast`);
  let [gain, change] = [0, undefined];
  const times = await interleave(41, {
    async ours() {
      // A USB camera's writes are paced, which is not what this measures.
      await sleep(60);
      return elapsedMs(
        async () => ([[change]] = await Promise.all([allHear(watchers), camera.setControl("gain", ++gain)])),
      );
    },
    bare: () => elapsedMs(() => Promise.all([allHear(listeners), speaker.send(change)])),
  });
  return { ours: median(times.ours), bare: median(times.bare), memory };
}

export async function watchers() {
  const results = [];
  for (const count of [100, 1000]) await scoped(async (t) => results.push(await measure(t, count)));
  const [few, many] = results;
  row("One change reaching 1,000 watchers, against a bare ws broadcast", "ms", many.ours, many.bare, { most: 2 });
  row("Its time at 1,000 watchers, against 100", "ms", many.ours, few.ours, { most: 10 });
  row("Memory added by 1,000 watchers, against 100", "MB", many.memory, few.memory, { most: 10 });
}
