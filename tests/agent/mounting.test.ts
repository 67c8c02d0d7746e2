import { once } from "node:events";
import WebSocket, { WebSocketServer } from "ws";
import { connect } from "#built/client/index";
import { simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { get, httpServer, sending } from "../support/sockets.ts";
import { assert, suite, until } from "../support/suite.ts";

const H2C = "connection: Upgrade, HTTP2-Settings\r\nupgrade: h2c\r\nhttp2-settings: AAMAAABkAAQCAAAAAAIAAAAA\r\n";
const textAt = async (url) => (await fetch(url)).text();
const statuses = ({ text }) => text.match(/(?<=HTTP\/1.1 )\d+/g) ?? [];

/** A site that echoes each request's method, path and body, and counts them. */
async function site(t) {
  const seen = [];
  const server = await httpServer(t, async (request, response) => {
    seen.push(request.url);
    response.end(`${request.method} ${request.url} ${(await request.toArray()).join("")}.`);
  });
  return Object.assign(server, { seen });
}

const fingerprint = (server) => [
  Object.hasOwn(server, "emit"),
  server.eventNames().map((name) => [name, server.rawListeners(name)]),
];

suite("in someone's server", (test) => {
  test("two agents at three paths leave in any order, and the server is as it was", async (t) => {
    for (const order of [
      [0, 1],
      [1, 0],
    ]) {
      const server = await site(t);
      const before = fingerprint(server);
      const agents = [(await simulate(t)).agent, (await simulate(t)).agent];
      for (const [index, path] of [
        [0, "/a"],
        [1, "/a/b"],
        [0, "/c"],
      ])
        agents[index].mount(server, path);
      const health = () =>
        Promise.all(
          ["/a", "/a/b", "/c"].map(async (path) => (await textAt(`${server.url}${path}/healthz`)) === "ok\n"),
        );
      assert.deepEqual(await health(), [true, true, true]);
      await agents[order[0]].close();
      assert.deepEqual(await health(), order[0] ? [true, false, true] : [false, true, false]);
      await agents[order[1]].close();
      server.seen.length = 0;
      await textAt(`${server.url}/own`);
      assert.deepEqual([server.seen, fingerprint(server)], [["/own"], before]);
    }
  });

  test("the server's listeners may come and go meanwhile, and its WebSockets work", async (t) => {
    const [server, { agent }] = [await httpServer(t), await simulate(t)];
    agent.mount(server, "/camera");
    server.once("request", (_, response) => response.end("once"));
    assert.deepEqual([await textAt(`${server.url}/camera/healthz`), await textAt(server.url)], ["ok\n", "once"]);
    server.on("request", (_, response) => response.end("later"));
    assert.equal(await textAt(`${server.url}/cameras`), "later");
    new WebSocketServer({ server }).on("connection", (socket) => socket.close(4000));
    assert.equal((await once(new WebSocket(`${server.url}/chat`), "close"))[0], 4000);
    const host = await connect(`${server.url}/camera/`, { token: TOKEN });
    t.after(() => host.close());
    assert.equal((await host.devices()).length, 6);
  });

  test("a request that only offers an upgrade is answered, body and all, on a connection that stays good", async (t) => {
    const [server, { agent, port }] = [await site(t), await simulate(t)];
    const older = (await sending(t, server.port)).listen();
    agent.mount(server, "/camera");
    older.write(get("/first"));
    await until(() => older.text);
    for (const socket of [older, (await sending(t, server.port)).listen()]) {
      socket.write(`POST /form HTTP/1.1\r\nhost: x\r\n${H2C}content-length: 4\r\n\r\nbody`);
      await until(() => socket.text.endsWith("POST /form body."));
      socket.write(get("/chat", "connection: upgrade\r\nupgrade: websocket\r\n"));
      await until(() => socket.text.endsWith("GET /chat ."));
      socket.write(get("/camera/healthz", H2C));
      await until(() => socket.text.includes("ok\n"));
    }
    const own = (await sending(t, port, get("/healthz", H2C))).listen();
    assert.match(await until(() => own.text), /^HTTP\/1.1 200/);
  });
});

suite("HTTP", (test) => {
  test("on every route, own or mounted, a few pipelined requests are answered in order, and a flood is dropped", async (t) => {
    const [server, { agent, port, log }] = [await site(t), await simulate(t)];
    agent.mount(server, "/camera");
    const [{ id }] = await agent.devices();
    const snapshot = `/devices/${id}/snapshot.jpg?token=${TOKEN}&keep=5&skip=0`;
    for (const [at, prefix] of [
      [port, ""],
      [server.port, "/camera"],
    ]) {
      const routes = ["/lab.js", "/absent", snapshot, "/metrics", `/metrics?token=${TOKEN}`, "/healthz"].map((route) =>
        get(prefix + route),
      );
      const polite = (await sending(t, at, routes.join("").repeat(5))).listen();
      await until(() => statuses(polite).length === 30);
      assert.deepEqual(statuses(polite), Array(5).fill(["200", "404", "200", "401", "200", "200"]).flat());
      for (const request of [...routes, get(prefix || "/")]) {
        log.length = 0;
        const deaf = await sending(t, at, request.repeat(1500));
        await until(() => /dropped 127.0.0.1: it has sent over 32 requests ahead/.test(log));
        await until(() => deaf.listen().closed);
        assert.ok(statuses(deaf).length <= 1);
      }
    }
  });

  test("what many connections queue counts towards the agent's total", async (t) => {
    const { agent, port, log } = await simulate(t);
    const [{ id }] = await agent.devices();
    const endless = get(`/devices/${id}/stream.mjpg?token=${VIEW_TOKEN}&fps=0.01`);
    for (let count = 0; count < 250; count++) await sending(t, port, endless + get("/lab.js").repeat(32));
    await until(() => /viewers and anonymous clients together hold over 41943040 bytes/.test(log));
  });

  test("a proxy's own bearer token hides no right one, and a guess beside the view token learns nothing", async (t) => {
    const { url, agent } = await simulate(t);
    const status = async (bearer, token) =>
      (await fetch(`${url}metrics?token=${token}`, { headers: { authorization: `Bearer ${bearer}` } })).status;
    for (let count = 0; count < 25; count++)
      assert.deepEqual([await status("proxy", TOKEN), await status(TOKEN, "stale")], [200, 200]);
    assert.equal(await status("proxy", "wrong"), 401);
    assert.equal(agent.services.access.admit([TOKEN, VIEW_TOKEN], "peer").role, "view");
  });
});
