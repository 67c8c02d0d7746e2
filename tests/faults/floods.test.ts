// Many connections that each send thousands of small pieces, all ready in one turn of the agent's event loop.
import { once } from "node:events";
import { encode } from "@msgpack/msgpack";
import { filterUpgrades, stopParsing } from "#built/agent/server/node-internals";
import { agentProcess } from "../support/commands.ts";
import { rawClient } from "../support/raw-client.ts";
import { simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { crowd, get, sending, tinyFragments, WEBSOCKET } from "../support/sockets.ts";
import { assert, suite, until } from "../support/suite.ts";

const headers = (count) => Array.from({ length: count }, (_, index) => `h${index}: v\r\n`).join("");
const chunked = (path) => `PATCH ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\ntransfer-encoding: chunked\r\n\r\n`;
const statuses = ({ text }) => text.match(/(?<=HTTP\/1.1 )\d+/g) ?? [];

/** Each has the number of connections, what they send together, and what they have sent before. */
const FLOODS = {
  "pipelined requests": [60, get("/lab.js").repeat(1500)],
  "requests without a host": [60, "GET / HTTP/1.1\r\n\r\n".repeat(3000)],
  "requests with an odd Expect": [60, get("/lab.js") + get("/", "expect: x\r\n").repeat(1400)],
  "requests just over a connection's limit": [900, get("/healthz").repeat(34)],
  "headers that never end": [900, `GET / HTTP/1.1\r\n${headers(2000)}`],
  "a waiting body in single bytes": [40, get("/lab.js") + chunked("/") + "1\r\na\r\n".repeat(10_000)],
  "a message in single bytes": [200, tinyFragments(9000), WEBSOCKET],
};

suite("floods", (test) => {
  for (const [name, [count, flood, before]] of Object.entries(FLOODS))
    test(`an agent with a small heap outlives ${name}`, async (t) => {
      const { url, child } = await agentProcess(t, ["--token", TOKEN], { nodeFlags: ["--max-old-space-size=48"] });
      const sockets = await crowd(count, () => sending(t, new URL(url).port, before));
      const owner = await rawClient(t, url, TOKEN);
      child.kill("SIGSTOP");
      await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.write(flood, resolve))));
      child.kill("SIGCONT");
      // The first answer may come in the same turn as the flood.
      for (const _ of [1, 2]) {
        const reply = await Promise.race([owner.request("ping", {}), owner.closed]);
        assert.ok(reply.id && !reply.error, "The agent has died.");
      }
    });

  test("a request may come in 256 fragments, and one more ends the connection", async (t) => {
    const client = await rawClient(t, (await simulate(t)).url, TOKEN);
    function sendIn(count, id) {
      const bytes = encode({ id, method: "ping", params: { padding: new Uint8Array(1000) } });
      for (let at = 0; at < count - 1; at++) client.socket.send(bytes.subarray(at, at + 1), { fin: false });
      client.socket.send(bytes.subarray(count - 1));
    }
    sendIn(256, 1000);
    assert.equal((await client.request("ping", {})).error, undefined);
    sendIn(257, 1001);
    assert.equal(await client.closed, 1008);
  });

  test("fragments count against the viewers' buffers, even in the chunk that ends a request", async (t) => {
    const { port, log } = await simulate(t);
    const hello = encode({ id: 1, method: "hello", params: { version: 1, token: VIEW_TOKEN } });
    const frame = Buffer.concat([Buffer.of(0x82, 0x80 | hello.length, 0, 0, 0, 0), hello]);
    const sockets = await crowd(400, async () => (await sending(t, port, WEBSOCKET)).listen());
    await until(() => sockets.every(({ text }) => text));
    for (const socket of sockets) socket.write(Buffer.concat([frame, tinyFragments(250)]));
    await until(() => /viewers and anonymous clients together hold/.test(log));
  });

  test("a socket without the parser's private fields is left as it is", () => {
    for (const socket of [{}, { parser: null }, { parser: {} }]) {
      const before = structuredClone(socket);
      stopParsing(socket);
      filterUpgrades(socket, () => false);
      assert.deepEqual(socket, before);
    }
  });

  test("what no route can take is refused in its turn, with the cause", async (t) => {
    const { port } = await simulate(t);
    const requests = [
      get("/healthz", headers(127)),
      get("/healthz", headers(128)),
      "GET /healthz HTTP/1.1\r\n\r\n",
      get("/healthz", "expect: x\r\n"),
      get("/healthz", "expect: 100-Continue\r\n"),
      "GET /healthz HTTP/1.0\r\n\r\n",
    ];
    const socket = (await sending(t, port, requests.join(""))).listen();
    await once(socket, "close");
    assert.deepEqual(statuses(socket), ["200", "431", "400", "417", "100", "200", "200"]);
    assert.match(socket.text, /128 headers at most.*needs a Host header/s);
    // Node 24 refuses this one itself, and hangs up.
    const vast = (await sending(t, port, get("/healthz", headers(1000)))).listen();
    await until(() => statuses(vast)[0] === "431");
  });

  test("bodies that wait their turn arrive whole", async (t) => {
    const { port, open } = await simulate(t);
    const camera = await open();
    const patch = (controls) =>
      `${chunked(`/devices/${camera.info.id}/settings?token=${TOKEN}`)}${JSON.stringify({ controls }).replace(/./g, "1\r\n$&\r\n")}0\r\n\r\n`;
    const socket = (await sending(t, port, patch({ brightness: 77 }) + patch({ gain: 9 }))).listen();
    await until(() => statuses(socket).length === 2);
    const { controls } = await camera.settings();
    assert.deepEqual([statuses(socket), controls.brightness, controls.gain], [["200", "200"], 77, 9]);
  });

  test("of pings that come together the last is answered, and so is a later one", async (t) => {
    const { port } = await simulate(t);
    const socket = (await sending(t, port, WEBSOCKET)).listen();
    const ping = (letter) => Buffer.from(`\x89\x81\0\0\0\0${letter}`, "latin1");
    await until(() => socket.text.endsWith("\r\n\r\n"));
    socket.write(Buffer.concat([..."abc"].map(ping)));
    await until(() => socket.text.endsWith("\r\n\x8a\x01c"));
    socket.write(ping("d"));
    await until(() => socket.text.endsWith("\x01c\x8a\x01d"));
  });
});
