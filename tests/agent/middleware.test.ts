import { once } from "node:events";
import express from "express";
import WebSocket from "ws";
import { connect } from "#built/client/index";
import { simulate, TOKEN, webcam } from "../support/simulator.ts";
import { httpServer } from "../support/sockets.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

const WIDE = { id: 0x98f900, name: "Wide", type: 5, min: -(2n ** 63n), max: 2n ** 63n - 1n };

/** An Express site with the agent under /cameras, behind this middleware. */
async function site(t, middleware = [], devices?) {
  const lab = await simulate(t, devices);
  const { handleRequest, handleUpgrade } = lab.agent;
  const app = express()
    .use("/cameras", ...middleware, handleRequest)
    .use(express.text(), (request, response) => response.send(`site ${request.url} ${request.body}`));
  const server = (await httpServer(t, app)).on("upgrade", handleUpgrade);
  const camera = await lab.open();
  const base = `${server.url}/cameras`;
  const patch = (body, type = "application/json") =>
    fetch(`${base}/devices/${camera.info.id}/settings?token=${TOKEN}`, {
      method: "PATCH",
      body,
      headers: { "content-type": type },
    });
  return { ...lab, base, camera, patch };
}

suite("behind Express", (test) => {
  test("the page, pictures and the WebSocket work under the prefix, and other paths go on to the site", async (t) => {
    const { base, camera } = await site(t);
    const redirect = await fetch(`${base}?a=1`, { redirect: "manual" });
    assert.deepEqual([redirect.status, redirect.headers.get("location")], [308, "./cameras/?a=1"]);
    assert.match(await (await fetch(`${base}/`)).text(), /<v4l2-app/);
    for (const file of ["snapshot.jpg", "stream.mjpg"]) {
      const address = `${base}/devices/${camera.info.id}/${file}`;
      assert.equal((await fetch(address)).status, 401);
      let bytes = Buffer.alloc(0);
      for await (const chunk of (await fetch(`${address}?token=${TOKEN}`)).body) {
        bytes = Buffer.concat([bytes, chunk]);
        if (bytes.length > 1000) break;
      }
      assert.ok(bytes.includes("ffd8ff", 0, "hex"), file);
    }
    const other = await fetch(`${base}/help`, { method: "POST", body: "words" });
    assert.equal(await other.text(), "site /cameras/help words");
    const host = await connect(`${base}/`, { token: TOKEN });
    t.after(() => host.close());
    assert.equal((await host.devices()).length, 6);
    const [error] = await once(new WebSocket(base, { origin: "http://other.test" }), "error");
    assert.match(error.message, /403/);
  });

  test("a body arrives whether a parser has read it, has passed it by, or is slow", async (t) => {
    const slow = (_request, _response, next) => setTimeout(next, 20);
    const all = { type: "*/*" };
    for (const middleware of [express.json(), express.text(all), express.raw(all), express.urlencoded(), slow]) {
      const { patch, camera } = await site(t, [middleware]);
      assert.equal((await patch('{"controls":{"brightness":77}}')).status, 200);
      assert.equal((await camera.getControl("brightness")).value, 77);
    }
  });

  test("a body that a parser has altered is refused with the cause", async (t) => {
    const { patch, camera } = await site(t, [express.json(), express.urlencoded()], [webcam({ controls: [WIDE] })]);
    for (const [response, message] of [
      [await patch('{"controls":{"wide":9007199254740993}}'), /rounded the value of "wide"/],
      [await patch('{"controls":{"wide":1}}', "application/x-www-form-urlencoded"), /Send it as application\/json/],
    ]) {
      assert.equal(response.status, 400);
      assert.match((await response.json()).error.message, message);
    }
    await patch('{"controls":{"wide":"9007199254740993"}}');
    assert.equal((await camera.getControl("wide")).value, 9007199254740993n);
  });

  test("a request whose client leaves while middleware waits is not counted", async (t) => {
    const steps = [];
    const untilGone = (_request, response, next) => {
      steps.push("arrived");
      response.once("close", () => steps.push("passed on", next()));
    };
    const { base, agent } = await site(t, [untilGone]);
    const leaving = new AbortController();
    const request = failure(fetch(`${base}/metrics?token=${TOKEN}`, { signal: leaving.signal }));
    await until(() => steps.length);
    leaving.abort();
    await request;
    await until(() => steps.includes("passed on"));
    assert.equal(agent.services.limits.connectionCount, 1);
  });
});

suite("a closed agent", (test) => {
  test("refuses to listen, mount or join, and its handlers answer 503", async (t) => {
    const { agent, base } = await site(t);
    const server = await httpServer(t);
    await agent.close();
    for (const start of [
      () => agent.listen({ port: 0 }),
      async () => agent.mount(server, "/camera"),
      () => agent.joinNats({ url: `nats://127.0.0.1:${server.port}`, name: "late" }),
    ])
      assert.match((await failure(start())).message, /agent has been closed/);
    assert.equal((await fetch(`${base}/healthz`)).status, 503);
    assert.match((await once(new WebSocket(base), "error"))[0].message, /503/);
  });

  test("gives back a port that it was still opening", async (t) => {
    const [{ agent }, server] = [await simulate(t), await httpServer(t)];
    await once(server.close(), "close");
    const listening = failure(agent.listen({ port: server.port }));
    await agent.close();
    assert.match((await listening).message, /agent has been closed/);
    await once(server.listen(server.port, "127.0.0.1"), "listening");
  });
});
