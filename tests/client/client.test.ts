import { once } from "node:events";
import { createServer } from "node:http";
import { Session } from "#built/agent/session/session";
import { parseAddress } from "#built/client/address";
import { connect } from "#built/client/index";
import { decodeMessage, encodeMessage } from "#built/protocol/index";
import { clientContract } from "../contract/client.ts";
import { transportPair } from "../support/memory-transport.ts";
import { reservedPorts } from "../support/ports.ts";
import { relay } from "../support/relay.ts";
import { DEMO, gate, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

async function connected(t, address, options) {
  const host = await connect(address, { token: TOKEN, ...options });
  t.after(() => host.close());
  return host;
}

clientContract("a WebSocket", simulate);

clientContract("memory", async (t) => {
  const { kernel, agent } = await simulate(t);
  async function dial() {
    const [near, far] = transportPair();
    new Session(agent.services, far, { address: "memory" });
    return near;
  }
  return { kernel, connect: (options) => connected(t, dial, options) };
});

/** An agent that greets properly, and answers everything else with `answer(id)`. */
const impostor = (answer) => async () => {
  const [near, far] = transportPair();
  const hello = { version: 1, abi: "lp64", host: "x", readOnly: false };
  far.receive(
    (bytes) => {
      const { id, method } = decodeMessage(bytes);
      far.send(method === "hello" ? encodeMessage({ id, result: hello }) : answer(id));
    },
    () => {},
  );
  return near;
};

suite("connection", (test) => {
  test("addresses are taken as people have them", () => {
    for (const [address, url, token] of [
      ["http://127.0.0.1:8740/#token=a%2Fb+c", "ws://127.0.0.1:8740/", "a/b+c"],
      ["https://lab.example/camera/?token=t", "wss://lab.example/camera/", "t"],
      ["pi.local", "ws://pi.local:8740/"],
      [" pi.local:80 ", "ws://pi.local/"],
      ["[::1]:9", "ws://[::1]:9/"],
    ]) {
      assert.deepEqual(parseAddress(address), { url, token });
    }
    assert.throws(
      () => parseAddress("ftp://x/#token=secret"),
      ({ code, message }) => code === "INVALID_ARGUMENT" && !message.includes("secret"),
    );
  });

  test("the printed link is enough, and an absent agent is a clear error without the token", async (t) => {
    const host = await connected(t, `${(await simulate(t)).url}#token=${TOKEN}`, { token: undefined });
    assert.equal(host.abi, "lp64");
    const { code, message } = await failure(connect(`http://127.0.0.1:${await reservedPorts(1)}/#token=secret`));
    assert.equal(code, "CONNECTION_FAILED");
    assert.match(message, /^Cannot connect to ws:\/\/127.0.0.1:\d+\/: .*Is the agent running/);
  });

  test("the cure follows the server's status, and never the digits of the address", async (t) => {
    const [port] = await reservedPorts(1, (number) => `${number}`.includes("403"));
    const complaint = async (path) => (await failure(connect(`ws://127.0.0.1:${port}/${path}`))).message;
    assert.match(await complaint(""), /ECONNREFUSED.*Is the agent running/);
    const proxy = createServer(({ url }, response) => response.writeHead(Number(url.slice(1))).write("endless"));
    await once(proxy.listen(port, "127.0.0.1"), "listening");
    t.after(() => proxy.close().closeAllConnections());
    assert.match(await complaint(403), /HTTP 403\. Start the agent with --allow-host/);
    for (const status of [200, 404])
      assert.match(await complaint(status), new RegExp(`HTTP ${status}\\. Check the address's port and path`));
    await until(async () => (await new Promise((resolve) => proxy.getConnections((_, count) => resolve(count)))) === 0);
  });

  test("each thing that a user does is one round trip", async (t) => {
    const link = await relay(t, (await simulate(t)).port, 10);
    const camera = await (await connected(t, link.url)).open(DEMO.webcam);
    for (const action of [
      () => camera.modes(),
      () => camera.state(),
      () => camera.setFrameRate(15),
      () => camera.setParm({ capture: { readbuffers: 2 } }),
      () => camera.apply({ format: "MJPG", fps: 60, controls: { gain: 1 } }),
      () => camera.watch(() => {}),
    ]) {
      const before = link.turns;
      await action();
      assert.equal(link.turns - before, 1, String(action));
    }
  });

  test("a call times out, and the connection goes on", async (t) => {
    const door = gate();
    const camera = await (await simulate(t, [intercepted(webcam(), () => door.pass())])).open(DEMO.webcam, {
      timeout: 1000,
    });
    door.shut();
    assert.equal((await failure(camera.getParm())).code, "TIMEOUT");
    door.open();
    assert.equal((await camera.getFrameRate()).fps, 30);
  });

  test("a timeout may be longer than a timer can hold, or endless", async (t) => {
    const warnings = [];
    const note = (warning) => warnings.push(warning.message);
    process.on("warning", note);
    t.after(() => process.off("warning", note));
    const { open } = await simulate(t);
    for (const timeout of [2 ** 31, Number.MAX_SAFE_INTEGER, Infinity])
      assert.equal((await (await open(DEMO.webcam, { timeout })).getFrameRate()).fps, 30);
    assert.deepEqual(warnings, []);
  });

  test("a lost connection rejects what is pending; the client then returns, refreshes, and replays nothing", async (t) => {
    const door = gate();
    let writes = 0;
    const { port, open } = await simulate(t, [
      intercepted(webcam(), (name) => name === "VIDIOC_S_PARM" && ++writes && door.pass()),
    ]);
    const link = await relay(t, port);
    const host = await connected(t, link.url);
    const camera = await host.open(DEMO.webcam);
    const [statuses, changes] = [[], []];
    host.on("status", (status) => statuses.push(status));
    await camera.watch((change) => changes.push(change));
    door.shut();
    const pending = failure(camera.setFrameRate(15));
    await until(() => door.waiting);
    link.refusing = true;
    link.cut();
    const [lost, unsent] = [await pending, await failure(camera.setFrameRate(7.5))];
    assert.deepEqual(
      [lost.code, lost.outcomeUnknown, unsent.code, unsent.outcomeUnknown],
      ["CONNECTION_LOST", true, "CONNECTION_LOST", undefined],
    );
    door.open();
    const other = await open();
    await other.setControl("gain", 8);
    link.refusing = false;
    const refreshed = await until(() => changes.find((change) => change.refreshed));
    assert.deepEqual(
      [statuses, refreshed.frameRate.fps, refreshed.controls[3].value, writes],
      [["reconnecting", "connected"], 15, 8, 1],
    );
    await other.setControl("gain", 9);
    await until(() => camera.current.controls[3].value === 9);
  });

  test("a camera that is away when the agent returns is picked up when it is plugged in", async (t) => {
    const [port] = await reservedPorts(1);
    const first = await simulate(t, [webcam()], { port });
    const camera = await first.open();
    const presence = [];
    await camera.watch(({ present }) => presence.push(present));
    await first.agent.close();
    const second = await simulate(t, [], { port });
    await until(() => presence.includes(false));
    second.kernel.plug(webcam());
    await until(() => presence.at(-1));
    assert.equal((await camera.setFrameRate(15)).exact, true);
  });

  test("a handle opened with anyNode works after a reconnection", async (t) => {
    const [port] = await reservedPorts(1);
    const first = await simulate(t, undefined, { port });
    const host = await first.connect();
    const node = await host.open(DEMO.metadata, { anyNode: true });
    const before = await node.ioctl("VIDIOC_QUERYCAP", {});
    await first.agent.close();
    await until(() => host.status === "reconnecting");
    await simulate(t, undefined, { port });
    await until(() => host.status === "connected");
    assert.deepEqual(await node.ioctl("VIDIOC_QUERYCAP", {}), before);
  });

  test("the client gives up when its token no longer works", async (t) => {
    const [port] = await reservedPorts(1);
    const first = await simulate(t, [], { port });
    const host = await first.connect();
    await first.agent.close();
    await simulate(t, [], { port, token: "another" });
    await until(() => host.status === "closed");
    assert.equal(host.error.code, "UNAUTHORIZED");
  });

  test("what the agent sends is checked too, and fields from a newer one pass", async (t) => {
    for (const answer of [
      (id) => encodeMessage({ id, result: [{ id: 5 }] }),
      () => encodeMessage({ event: "change", data: { controls: 1 } }),
      () => Uint8Array.of(0xdd, 255, 255, 255, 255),
    ]) {
      const host = await connected(t, impostor(answer), { reconnect: false });
      assert.deepEqual([(await failure(host.devices())).code, host.status], ["BAD_MESSAGE", "closed"]);
    }
    const newer = await connected(
      t,
      impostor((id) => encodeMessage({ id, error: { code: "NEW", message: "m", more: 1 }, extra: 1 })),
    );
    assert.deepEqual([(await failure(newer.devices())).code, newer.status], ["NEW", "connected"]);
  });
});
