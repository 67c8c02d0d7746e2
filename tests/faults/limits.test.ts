import { once } from "node:events";
import { createConnection } from "node:net";
import { encode } from "@msgpack/msgpack";
import { certificate } from "../support/certificates.ts";
import { agentProcess } from "../support/commands.ts";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, gate, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { crowd, get, sending } from "../support/sockets.ts";
import { assert, failure, override, suite, until } from "../support/suite.ts";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

/** An agent with a small heap, which has to outlive the test. */
async function cappedAgent(t) {
  const agent = await agentProcess(t, ["--token", TOKEN], { nodeFlags: ["--max-old-space-size=48"] });
  return {
    ...agent,
    assertAlive: async () => assert.equal(await (await fetch(`${agent.url}healthz`)).text(), "ok\n"),
    log: () => agent.stderr,
  };
}

async function hungCamera(t) {
  const door = gate();
  const lab = await simulate(t, [intercepted(webcam(), () => door.pass())]);
  t.after(() => door.open());
  const connect = async () => {
    const client = await rawClient(t, lab.url, TOKEN);
    return Object.assign(client, { handle: await client.open(DEMO.webcam) });
  };
  return { door, connect };
}

/** A client that reads nothing. Returns a function that asks for another megabyte. */
async function deafClient(t, url) {
  const client = await rawClient(t, url, TOKEN);
  const profile = { handle: await client.open(DEMO.webcam), name: "large" };
  const settings = { controls: { "0x00980999 table": "x".repeat(250_000) } };
  await client.request("saveProfile", { ...profile, settings });
  client.socket.pause();
  return () => Array.from({ length: 4 }, () => client.request("exportProfile", profile));
}

/**
 * Returns a function that runs the interval of this length, since a real one would also drop a peer that is only slow.
 */
function intervalByHand(t, ms) {
  const real = globalThis.setInterval;
  let tick: () => void;
  override(t, globalThis, {
    setInterval(callback, delay) {
      if (delay === ms) tick = callback;
      return real(callback, delay);
    },
  });
  return () => tick();
}

suite("limits", (test) => {
  test("oversized, overnested and overdeclared messages end the connection with the reason", async (t) => {
    const { url, assertAlive } = await cappedAgent(t);
    for (const [message, reason] of [
      [Buffer.alloc(500_000, 0x91), /nest 16 levels/],
      [hex("dd ffffffff"), /more items than it holds/],
      [hex("df 7fffffff"), /more items than it holds/],
      [Buffer.concat([hex("dd 000f0000"), Buffer.alloc(0xf0000, 0x80)]), /100000 values at most/],
      [encode([1]), /a map with an unsigned 32-bit id/],
      ["text", /not plain msgpack/],
    ]) {
      const client = await rawClient(t, url, TOKEN);
      client.socket.send(message);
      assert.match((await client.farewell()).message, reason);
      await client.closed;
    }
    const huge = await rawClient(t, url, TOKEN);
    huge.socket.send(Buffer.alloc((1 << 20) + 1));
    assert.equal(await huge.closed, 1009);
    await assertAlive();
  });

  test("before the token, a connection gets a few kilobytes and ten seconds", async (t) => {
    const { url } = await cappedAgent(t);
    // These two are older than the others, so a deadline that wrongly applied to them would end them first.
    const { pem, keyPem } = certificate(t);
    const tlsUrl = await (await simulate(t)).agent.listen({ port: 0, tls: { cert: pem, key: keyPem } });
    const members = [await rawClient(t, tlsUrl, TOKEN, { ca: pem }), await rawClient(t, url, TOKEN)];
    const noHandshake = (await sending(t, new URL(tlsUrl).port)).listen();
    const [talker, silent] = [await rawClient(t, url), await rawClient(t, url)];
    const dribbler = createConnection(Number(new URL(url).port), "127.0.0.1").resume();
    dribbler.write("GET / HTTP/1.1\r\n");
    const hungUp = once(dribbler, "close");
    talker.socket.send(Buffer.alloc(20_000), { fin: false });
    assert.match((await talker.farewell()).message, /hello may have 4096 bytes/);
    assert.match((await silent.farewell()).message, /No hello came within 10 s/);
    await hungUp;
    await until(() => noHandshake.closed, 5);
    for (const member of members) assert.ok((await Promise.race([member.request("ping", {}), member.closed])).id);
  });

  test("twenty wrong tokens lock the address out, and leave its open connections alone", async (t) => {
    const { url, connect } = await simulate(t);
    const host = await connect();
    for (let attempt = 0; attempt < 10; attempt++) {
      assert.equal((await failure(connect({ token: "wrong" }))).code, "UNAUTHORIZED");
      assert.equal((await fetch(`${url}metrics?token=wrong`)).status, 401);
    }
    assert.match((await failure(connect())).message, /Too many wrong tokens.*Try again in \d+ s/);
    assert.equal((await host.devices()).length, 6);
  });

  test("batches, handles, previews and profiles each stop at their limit", async (t) => {
    const { url, assertAlive } = await cappedAgent(t);
    const client = await rawClient(t, url, TOKEN);
    const refusals = async (count, method, paramsAt) =>
      (await Promise.all(Array.from({ length: count }, (_, index) => client.request(method, paramsAt(index))))).flatMap(
        ({ error }) => error?.message ?? [],
      );
    assert.deepEqual(await refusals(129, "open", () => ({ device: DEMO.webcam })), [
      "A connection may have 128 devices open. Close some.",
    ]);
    const controls = Object.fromEntries(Array.from({ length: 1025 }, (_, index) => [index, 1]));
    assert.match(
      (await refusals(1, "apply", () => ({ handle: 1, settings: { controls } })))[0],
      /1024 controls at most/,
    );
    assert.match(
      (await refusals(9, "nextFrame", (viewer) => ({ handle: 1, viewer }))).join(),
      /^An open camera may have 8 previews[^,]*$/,
    );
    assert.match(
      (await refusals(65, "saveProfile", (index) => ({ handle: 1, name: `p${index}` }))).join(),
      /^A camera may have 64 profiles[^,]*$/,
    );
    const large = { controls: { "0x00980999 table": Array(90_000).fill(100) } };
    assert.match(
      (await refusals(1, "saveProfile", () => ({ handle: 1, name: "p0", settings: large })))[0],
      /262144 bytes at most/,
    );
    await assertAlive();
  });

  test("calls that wait are limited in number and in bytes, for a connection and for a device", async (t) => {
    const { door, connect } = await hungCamera(t);
    const clients = await Promise.all(Array.from({ length: 18 }, connect));
    door.shut();
    const flood = (client, count, method, more = {}) =>
      Array.from({ length: count }, () => client.request(method, { handle: client.handle, ...more })).at(-1);
    assert.match((await flood(clients[0], 257, "format")).error.message, /256 calls waiting/);
    assert.match(
      (await flood(clients[1], 3, "setControl", { control: "gain", value: "x".repeat(900_000) })).error.message,
      /may hold 2097152 bytes/,
    );
    assert.match(
      (await Promise.race(clients.slice(2).map((client) => flood(client, 256, "format")))).error.message,
      /4096 calls are waiting/,
    );
  });

  test("large calls that wait are limited across connections, and crowd out no small one", async (t) => {
    const { door, connect } = await hungCamera(t);
    const [modest, ...greedy] = await Promise.all(Array.from({ length: 11 }, connect));
    const large = (client) =>
      client.request("setControl", { handle: client.handle, control: "gain", value: "x".repeat(900_000) });
    door.shut();
    const calls = greedy.flatMap((client) => [large(client), large(client)]);
    assert.match((await Promise.race(calls)).error.message, /of all connections may hold 16777216 bytes/);
    assert.equal((await modest.request("ping", {})).error, undefined);
    door.open();
    await Promise.all(calls);
    assert.equal((await large(modest)).error.code, "INVALID_ARGUMENT");
  });

  test("the 2,049th connection is told why it is refused", async (t) => {
    const { url, assertAlive } = await cappedAgent(t);
    await crowd(2048, () => rawClient(t, url, TOKEN));
    const { error } = await (await rawClient(t, url)).request("hello", { version: 1, token: TOKEN });
    assert.match(error.message, /2048 connections at most/);
    await assertAlive();
  });

  test("connections without a token give way, oldest first, and those that have shown one stay", async (t) => {
    const { url, port, agent } = await simulate(t);
    const [{ id }] = await agent.devices();
    const member = await rawClient(t, url, TOKEN);
    const viewer = (await sending(t, port, get(`/devices/${id}/stream.mjpg?token=${TOKEN}&fps=1`))).listen();
    await until(() => viewer.text);
    const oldest = await rawClient(t, url);
    const idle = (await sending(t, port)).listen();
    const youngest = await rawClient(t, url);
    await crowd(2046, () => sending(t, port));
    assert.match((await oldest.farewell()).message, /2048 connections have yet to show a token/);
    const newcomer = await rawClient(t, url, TOKEN);
    await until(() => idle.closed, 2);
    await youngest.request("hello", { version: 1, token: TOKEN });
    for (const client of [member, youngest, newcomer])
      assert.equal((await client.request("ping", {})).error, undefined);
    assert.equal(viewer.closed, false);
  });

  test("a client that never reads is dropped before its replies fill the memory", async (t) => {
    const { url, log, assertAlive } = await cappedAgent(t);
    const askForMore = await deafClient(t, url);
    await until(() => askForMore() && /dropped 127.0.0.1: it has left 33554432 bytes unread/.test(log()));
    await assertAlive();
  });

  test("so are many that each stay within their own limit, and a client that reads is served on", async (t) => {
    const { url, log } = await cappedAgent(t);
    const [reader, deaf] = [await rawClient(t, url, TOKEN), []];
    while (deaf.length < 8) deaf.push(await deafClient(t, url));
    for (const askForMore of deaf) Array.from({ length: 30 }, askForMore);
    await until(() => /together hold over 134217728 bytes/.test(log()));
    assert.equal((await reader.request("ping", {})).error, undefined);
  });

  test("requests that are never finished count too, and finished ones do not", async (t) => {
    const { url, log } = await cappedAgent(t);
    const clients = await Promise.all(Array.from({ length: 150 }, () => rawClient(t, url, TOKEN)));
    for (const client of clients) await client.request("ping", { padding: Buffer.alloc(1_000_000) });
    assert.doesNotMatch(log(), /dropped/);
    for (const { socket } of clients) socket.send(Buffer.alloc(1_000_000), { fin: false });
    await until(() => /together hold over 134217728 bytes/.test(log()));
  });

  test("the heartbeat clears a dead peer, with its lease and its preview", async (t) => {
    const { url, kernel } = await simulate(t, undefined, { heartbeatMs: 123_456 });
    const beat = intervalByHand(t, 123_456);
    const dead = await rawClient(t, url, TOKEN, { autoPong: false });
    const [handle, living] = [await dead.open(DEMO.webcam), await rawClient(t, url, TOKEN)];
    await Promise.all([
      dead.request("lease", { handle, name: "ghost", seconds: 999 }),
      dead.request("nextFrame", { handle, viewer: 1 }),
    ]);
    beat();
    await Promise.all([once(dead.socket, "ping"), once(living.socket, "ping")]);
    // The pong goes ahead of this request.
    const camera = await living.open(DEMO.webcam);
    const setRate = () => living.request("apply", { handle: camera, settings: { fps: 15 } });
    assert.equal((await setRate()).error.code, "LEASED");
    beat();
    await dead.closed;
    await until(() => kernel.openCount(DEMO.webcam) === 0, 5);
    assert.equal((await setRate()).result.exact, true);
  });
}, 120);
