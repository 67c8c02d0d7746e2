import { once } from "node:events";
import { connect as connectTcp, createServer } from "node:net";
import { inspect } from "node:util";
import { connect } from "#built/client/index";
import { simulate, TOKEN } from "../support/simulator.ts";
import { httpServer } from "../support/sockets.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

suite("dialling", (test) => {
  test("the address's login passes a proxy, at each reconnection too, and shows in no message or log", async (t) => {
    const { port, log } = await simulate(t);
    const expected = `Basic ${Buffer.from("zoë:p@ss/%word").toString("base64")}`;
    const passed = [];
    const proxy = createServer(async (near) => {
      const [head] = await once(
        near.on("error", () => {}),
        "data",
      );
      if (!head.includes(expected)) return near.end("HTTP/1.1 401 No\r\nwww-authenticate: Basic\r\n\r\n");
      const far = connectTcp(port, "127.0.0.1").on("error", () => {});
      far.write(head);
      passed.push(near.pipe(far).pipe(near));
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    t.after(() => proxy.close());
    const place = `127.0.0.1:${proxy.address().port}`;
    for (const address of [
      `http://zoë:p%40ss%2F%word@${place}/#token=${TOKEN}`,
      `zoë:p@ss%2f%word@${place}?token=${TOKEN}`,
    ]) {
      const host = await connect(address);
      t.after(() => host.close());
      const count = passed.length;
      passed.at(-1).destroy();
      await until(() => passed.length > count && host.devices());
      assert.doesNotMatch(inspect(host, { depth: 9 }) + log, /%word/);
    }
    for (const [address, message] of [
      [`http://${place}/`, /proxy wants a login \(HTTP 401\).*USER:PASSWORD@/],
      [`http://zoë:hunter2@${place}/`, /refused the user or the password/],
      ["http://zoë:hunter2@127.0.0.1:1/", /Is the agent running/],
      [`http://zoë:hunter2/x@${place}/`, /write \/ as %2F/],
    ]) {
      const error = await failure(connect(address));
      assert.match(error.message, message);
      assert.doesNotMatch(inspect(error), /hunter2|zo[ë%]/);
    }
  });

  test("what answers in the agent's place is named", async (t) => {
    let answer: unknown[];
    const server = await httpServer(t, (_, response) => response.writeHead(answer[0], answer[1]).end(answer[2]));
    for (const [message, ...its] of [
      [
        /redirects to "https:\/\/sso.example\/login" \(HTTP 302\). If that is a proxy's login page/,
        302,
        { location: "https://sso.example/login?state=secret" },
      ],
      [/redirects to ".*\/camera\/" \(HTTP 301\). Use that address/, 301, { location: "/camera/" }],
      [/takes no user and password/, 401, { "www-authenticate": "Bearer" }],
      [/a proxy that keeps this user/, 403, {}, "Forbidden"],
      [/proxy does not reach the agent/, 502, {}],
      [/passes WebSockets/, 200, {}, "<html>"],
      [/port and path/, 404, {}],
    ]) {
      answer = its;
      const error = await failure(connect(`${server.url}/camera`));
      assert.equal(error.code, "CONNECTION_FAILED");
      assert.match(error.message, message);
    }
    assert.equal(
      (await failure(connect(`wss://127.0.0.1:${server.port}`))).message,
      `Cannot connect to wss://127.0.0.1:${server.port}/: that port does not speak TLS. Use ws:// or http://, or start the agent with --tls-cert.`,
    );
  });
});
