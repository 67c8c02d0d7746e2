import WebSocket from "ws";
import { connect } from "#built/client/index";
import { SilenceWatch } from "#built/client/silence-watch";
import { LIMITS } from "#built/protocol/limits";
import { agentProcess } from "../support/commands.ts";
import { labAt, member, natsServer } from "../support/nats.ts";
import { gate, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";

/** A watch on a clock of its own. `pass` moves that on, and runs the timer once. */
function watched(t) {
  const seen = { pings: 0, silentAt: undefined, now: 0 };
  const real = globalThis.setInterval;
  let tick: () => void;
  performance.now = () => seen.now;
  t.after(() => delete performance.now);
  globalThis.setInterval = (callback) => {
    tick = callback;
  };
  const watch = new SilenceWatch({
    ping: () => seen.pings++,
    allowedMs: () => 5900,
    onSilent: () => (seen.silentAt ??= seen.now),
  });
  globalThis.setInterval = real;
  function pass(ms) {
    seen.now += ms;
    tick();
  }
  return { seen, watch, pass };
}

/** Like a browser's WebSocket, this shows only whole messages. */
const wholeMessages =
  (url, sizes = []) =>
  () =>
    new Promise((resolve) => {
      const socket = new WebSocket(url.replace("http", "ws")).on("error", () => {});
      socket.on("message", ({ length }) => sizes.push(length));
      socket.on("open", () =>
        resolve({
          send: (message) => socket.send(message),
          close: () => socket.terminate(),
          receive: (message, closed) =>
            socket.on("message", (data) => message(new Uint8Array(data))).on("close", closed),
        }),
      );
    });

async function hostAt(t, address, options?) {
  const host = await connect(address, { token: TOKEN, reconnect: false, timeout: 100_000, ...options });
  t.after(() => host.close());
  return host;
}

suite("a silent link", (test) => {
  test("is noticed within 10 s of the last sign of life", (t) => {
    const { seen, pass } = watched(t);
    for (const ms of [899, ...Array(9).fill(1000)]) pass(ms);
    assert.ok(seen.silentAt < 10_000 && seen.pings === 1);
  });

  test("is not concluded from a timer that ran late, and a busy client pings without its timer", (t) => {
    const { seen, watch, pass } = watched(t);
    for (const ms of [1000, 1000, 60_000]) pass(ms);
    assert.equal(seen.pings, 1);
    watch.heard();
    assert.equal(seen.pings, 2);
    pass(1000);
    assert.equal(seen.silentAt, undefined);
  });

  test("is told from a slow one, whatever carries it", async (t) => {
    const server = await natsServer(t);
    const viaNats = async (url, name) => (await labAt(t, url)).connect(name, { token: TOKEN, reconnect: false });
    const slow = (port) => slowLink(t, port, { bitsPerSecond: 70_000, roundTripMs: 50 });
    const cameras = (count) => Array.from({ length: count }, () => detailedWebcam(1280, 720));
    const { port } = await member(t, server.url, "slow", cameras(1), { heartbeatMs: 7000 });
    const sizes = [];

    async function download(host) {
      const camera = await host.open((await host.devices())[0].id);
      assert.ok((await camera.snapshot({ skip: 0 })).length > 90_000);
      assert.equal(host.status, "connected");
    }
    async function upload(host) {
      const error = await failure(host.link.connection.call("ping", { padding: new Uint8Array(100_000) }));
      assert.equal(error.code, "INVALID_ARGUMENT");
    }
    async function freeze() {
      const agent = await agentProcess(t, ["--token", TOKEN, "--nats", server.url, "--name", "frozen"]);
      const hosts = [
        await hostAt(t, agent.url),
        await hostAt(t, wholeMessages(agent.url)),
        await until(() => viaNats(server.url, "frozen").catch(() => {})),
      ];
      agent.child.kill("SIGSTOP");
      const errors = await Promise.all(hosts.map((host) => failure(host.devices())));
      agent.child.kill("SIGCONT");
      for (const { message } of errors) assert.match(message, /has stopped answering/);
    }
    async function fillWithCalls() {
      const hang = gate();
      const lab = await simulate(t, [intercepted(webcam(), () => hang.pass())]);
      const host = await hostAt(t, lab.url);
      const camera = await host.open((await host.devices())[0].id);
      hang.shut();
      for (let count = 0; count < LIMITS.callsInFlight + 9; count++) camera.getParm().catch(() => {});
      await sleep(11_000);
      hang.open();
      assert.equal(host.status, "connected");
    }
    await Promise.all([
      freeze(),
      fillWithCalls(),
      ...[download, upload].flatMap((use) => [
        slow(port).then(async ({ url }) => use(await hostAt(t, url))),
        slow(port).then(async ({ url }) => use(await hostAt(t, wholeMessages(url, sizes)))),
        slow(server.port).then(async (link) => use(await viaNats(`nats://127.0.0.1:${link.port}`, "slow"))),
      ]),
    ]);
    assert.ok(Math.max(...sizes) < 17_000);
  });

  test("a client that has not asked for parts gets whole messages", async (t) => {
    const { url } = await simulate(t, [detailedWebcam(1280, 720)]);
    const sizes = [];
    const host = await hostAt(t, async () => ({ ...(await wholeMessages(url, sizes)()), reportsProgress: true }));
    const jpeg = await (await host.open((await host.devices())[0].id)).snapshot({ skip: 0 });
    assert.ok(Math.max(...sizes) > jpeg.length);
  });
}, 120);
