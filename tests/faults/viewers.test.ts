// Whatever viewers use up, the owner is still served.
import { SocketTransport } from "#built/agent/server/socket-transport";
import { Limits } from "#built/agent/session/limits";
import { agentProcess } from "../support/commands.ts";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, gate, intercepted, simulate, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { crowd, get, sending } from "../support/sockets.ts";
import { assert, failure, override, sleep, suite, until } from "../support/suite.ts";

const publicAgent = (t) => agentProcess(t, ["--token", TOKEN, "--view-token", VIEW_TOKEN]);

async function opened(t, url, token, device = DEMO.webcam) {
  const client = await rawClient(t, url, token);
  const handle = await client.open(device);
  return { ...client, call: (method, more?) => client.request(method, { handle, ...more }) };
}

async function assertOwnerWrites(t, url) {
  const { result, error } = await (await opened(t, url, TOKEN)).call("setControl", { control: "gain", value: 7 });
  assert.deepEqual([error, result?.exact], [undefined, true]);
}

suite("viewers and the owner", (test) => {
  test("with every connection a viewer's, the newest gives way to the main token, and no other", async (t) => {
    const { url } = await publicAgent(t);
    const viewers = await crowd(2047, () => rawClient(t, url, VIEW_TOKEN));
    const newest = await rawClient(t, url, VIEW_TOKEN);
    assert.match((await (await rawClient(t, url, VIEW_TOKEN)).farewell()).message, /2048 connections at most/);
    const slowOwner = await rawClient(t, url);
    await crowd(100, () => rawClient(t, url));
    assert.equal((await slowOwner.request("hello", { version: 1, token: TOKEN })).result.readOnly, false);
    assert.match((await newest.farewell()).message, /given way to a client with the main token/);
    assert.equal(viewers.filter(({ messages }) => messages.length > 1).length, 0);
    await assertOwnerWrites(t, url);
    assert.equal((await fetch(`${url}metrics?token=${TOKEN}`)).status, 200);
  });

  test("picture URLs count as connections, and cannot fill the port", async (t) => {
    const { url } = await publicAgent(t);
    const [{ id }] = (await (await rawClient(t, url, TOKEN)).request("devices", {})).result;
    const request = get(`/devices/${id}/stream.mjpg?token=${VIEW_TOKEN}&fps=0.01&width=40`);
    const streams = await crowd(4200, async () => (await sending(t, new URL(url).port, request)).listen());
    await until(() => streams.every(({ text, closed }) => text || closed));
    assert.equal(streams.filter(({ text }) => text.startsWith("HTTP/1.1 200")).length, 2047);
    await assertOwnerWrites(t, url);
  });

  test("snapshots that one frame answers go out one in each turn, so that their copies can be freed", async (t) => {
    const viewer = await opened(t, (await simulate(t)).url, VIEW_TOKEN);
    const { send } = SocketTransport.prototype;
    let [inTurn, most] = [0, 0];
    override(t, SocketTransport.prototype, {
      send(message) {
        setImmediate(() => (inTurn = 0));
        most = Math.max(most, ++inTurn);
        send.call(this, message);
      },
    });
    const replies = await Promise.all(Array.from({ length: 100 }, () => viewer.call("snapshot", { width: 40 })));
    assert.equal(replies.filter(({ result }) => result?.[0] === 0xff).length, 100);
    assert.ok(most <= 2, `${most} went out in one turn.`);
  });

  test("viewers' waiting calls neither fill the owner's line nor go before it", async (t) => {
    const door = gate();
    const { url } = await simulate(t, [intercepted(webcam(), () => door.pass().then(() => sleep(1)))]);
    const [owner, ...viewers] = await Promise.all(
      [TOKEN, ...Array(17).fill(VIEW_TOKEN)].map((token) => opened(t, url, token)),
    );
    door.shut();
    let served = 0;
    const calls = viewers.flatMap(({ call }) => Array.from({ length: 256 }, () => call("format")));
    for (const call of calls) call.then(({ result }) => result && served++);
    assert.match((await Promise.race(calls)).error.message, /4096 calls are waiting/);
    const write = owner.call("setControl", { control: "gain", value: 7 });
    await owner.request("ping", {});
    door.open();
    assert.equal((await write).result.exact, true);
    assert.ok(served < 100, `${served} went first`);
  });

  test("their large calls, open devices and codecs are counted apart, and given back", async (t) => {
    const door = gate();
    const { url } = await simulate(t, [intercepted(webcam(), () => door.pass())]);
    t.after(() => door.open());
    const [owner, ...viewers] = await Promise.all(
      [TOKEN, ...Array(10).fill(VIEW_TOKEN)].map((token) => opened(t, url, token)),
    );
    const large = ({ call }) => call("apply", { dryRun: true, settings: { controls: { gain: "x".repeat(900_000) } } });
    door.shut();
    assert.match((await Promise.race(viewers.flatMap((each) => [large(each), large(each)]))).error.message, /16777216/);
    const owners = large(owner);
    await owner.request("ping", {});
    door.open();
    assert.equal((await owners).error.code, "INVALID_ARGUMENT");

    const demo = await simulate(t);
    for (const [device, connections, each, message] of [
      [DEMO.encoder, 1, 4, /4 codecs open/],
      [DEMO.webcam, 64, 128, /8192 devices open/],
    ]) {
      const greedy = await crowd(connections, () => rawClient(t, demo.url, VIEW_TOKEN));
      for (const client of greedy) await crowd(each, () => client.open(device));
      const late = await demo.connect({ token: VIEW_TOKEN });
      assert.match((await failure(late.open(device))).message, message);
      await demo.open(device);
      greedy[0].socket.close();
      await until(() => late.open(device));
    }
  });

  test("viewers' buffers have a limit of their own, which spares the owner's larger ones", () => {
    const [limits, dropped] = [new Limits(), []];
    for (const [name, megabytes] of [
      ["owner", 120],
      ["small", 10],
      ["large", 25],
      ["last", 20],
    ])
      limits.checkBuffers({
        bufferedBytes: () => megabytes << 20,
        role: name === "owner" ? "control" : "view",
        drop: () => dropped.push(name),
      });
    assert.deepEqual(dropped, ["large"]);
  });

  test("a viewer's stalled recordings cost the owner's no frame", async (t) => {
    const { url } = await simulate(t);
    const [owner, ...viewers] = await Promise.all(
      [TOKEN, ...Array(8).fill(VIEW_TOKEN)].map((token) => opened(t, url, token)),
    );
    const next = ({ call }) => until(async () => (await call("nextRawFrame", { viewer: 1 })).result);
    for (const each of [...viewers, owner]) await each.call("nextRawFrame", { viewer: 1, start: true });
    // Nine equal shares would hold nine frames each.
    await sleep(1000);
    async function lost(client) {
      let sum = 0;
      for (let frame = 0; frame < 30; frame++) sum += (await next(client)).lost;
      return sum;
    }
    const [owners, theirs] = await Promise.all([owner, viewers[0]].map(lost));
    assert.deepEqual([owners, theirs > 0], [0, true]);
  });

  test("wrong tokens from the owner's address do not lock out a generated token", async (t) => {
    const { url, agent, connect } = await simulate(t, undefined, { token: undefined });
    for (let attempt = 0; attempt < 20; attempt++) await fetch(`${url}metrics?token=wrong`);
    assert.equal((await fetch(`${url}metrics?token=wrong`)).status, 429);
    assert.equal((await connect({ token: agent.token })).readOnly, false);
  });
}, 120);
