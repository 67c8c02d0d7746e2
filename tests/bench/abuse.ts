// Ten minutes of what a public port meets, while the owner works. ABUSE_SECONDS changes the length.
import { readFileSync } from "node:fs";
import { connect } from "#built/client/index";
import { agentProcess } from "../support/commands.ts";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { crowd, get, sending, tinyFragments, WEBSOCKET } from "../support/sockets.ts";
import { sleep } from "../support/suite.ts";
import { cappedAt } from "./cgroup.ts";
import { row, scoped } from "./support.ts";

const CAP_MB = 512;
const SECONDS = Number(process.env.ABUSE_SECONDS ?? 600);
/** Long, so that the wrong ones from the same address lock neither out. */
const [OWNER, VIEWER] = [TOKEN, VIEW_TOKEN].map((token) => token.padEnd(32, "x"));

function abusesOf(url, id) {
  const { port } = new URL(url);
  const picture = (file) => get(`/devices/${id}/${file}token=${VIEWER}`);
  const many = (count, text) => (t) => crowd(count, () => sending(t, port, text));
  const together = (count, flood, before?) => async (t) => {
    for (const socket of await many(count, before)(t)) socket.write(flood);
  };
  const viewer = async (t, then = (_client, _handle) => {}) => {
    const client = await rawClient(t, url, VIEWER);
    const reply = await Promise.race([client.request("open", { device: DEMO.webcam }), client.closed, sleep(5000)]);
    if (reply?.result) then(client, reply.result.handle);
  };
  const deaf = (method, count, more?) => (client, handle) => {
    client.socket.pause();
    for (let call = 0; call < count; call++) client.request(method, { handle, ...more });
  };
  return [
    together(1000, get("/lab.js").repeat(1500)),
    together(2000, tinyFragments(9000), WEBSOCKET),
    many(1000, get("/lab.js").repeat(32)),
    many(20, picture("snapshot.jpg?").repeat(1500)),
    many(1000, picture("stream.mjpg?")),
    many(4000, "GET / HT"),
    many(100, get("/metrics?token=wrong")),
    (t) => crowd(2100, () => viewer(t)),
    (t) => crowd(200, () => viewer(t, deaf("state", 256))),
    (t) => crowd(50, () => viewer(t, deaf("snapshot", 256))),
    (t) => crowd(50, () => viewer(t, deaf("nextRawFrame", 1, { viewer: 1, start: true }))),
    (t) => crowd(200, () => viewer(t, ({ socket }) => socket.send(Buffer.alloc(1_000_000), { fin: false }))),
  ];
}

export async function abuse(t) {
  const prefix = cappedAt(t, CAP_MB);
  const agent = await agentProcess(t, ["--token", OWNER, "--view-token", VIEWER], { prefix });
  const cap = prefix.length ? "its cap" : "a cap that is not enforced here";
  const owner = () => connect(agent.url, { token: OWNER, reconnect: false });
  const id = await owner().then(async (host) => (await host.devices().finally(() => host.close()))[0].id);
  const abuses = abusesOf(agent.url, id);
  const visits = { all: 0, failed: 0 };

  async function visit() {
    const host = await owner();
    const camera = await host.open(DEMO.webcam);
    await camera.setControl("gain", visits.all % 100);
    await camera.profiles.save("kept");
    host.close();
  }

  const end = performance.now() + SECONDS * 1000;
  for (let round = 0; performance.now() < end && agent.child.signalCode === null; round++) {
    // Each meets each of the others in turn.
    const pair = [round, round + 1 + Math.floor(round / abuses.length)].map((index) => abuses[index % abuses.length]);
    await scoped(async (scope) => {
      await Promise.allSettled(pair.map((each) => each(scope)));
      await sleep(2000);
      visits.all++;
      await visit().catch(({ message }) => console.error(`Visit ${visits.all} failed: ${message}`) ?? visits.failed++);
    });
  }
  if (agent.child.signalCode) throw new Error(`The agent was ended by ${agent.child.signalCode}.`);
  const peakMb = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${agent.child.pid}/status`, "utf8"))[1]) / 1024;
  row(`Peak resident memory in ${SECONDS} s of abuse, against ${cap}`, "MB", peakMb, CAP_MB, { most: 1 });
  row("The main token's visits that succeeded meanwhile, against all", "", visits.all - visits.failed, visits.all, {
    least: 1,
  });
}
