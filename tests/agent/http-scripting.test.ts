import { once } from "node:events";
import { createServer } from "node:http";
import { connect as dial } from "node:net";
import { eventsOf, served } from "../support/http.ts";
import { DEMO, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

suite("HTTP for scripts", (test) => {
  test("a lease is taken with JSON, a form or the query, binds others, and is ended by its holder or by force", async (t) => {
    const { ask, connect } = await served(t);
    const { tokens } = await connect();
    const [ada, bo] = await Promise.all(
      ["ada", "bo"].map(async (name) => ({ token: (await tokens.create({ name, role: "control" })).token })),
    );
    assert.equal((await ask("GET ~/lease")).json, null);
    for (const [query, body] of [
      ["", { seconds: 60, name: "a b" }],
      ["", "seconds=60&name=a+b"],
      ["?seconds=60&name=a%20b"],
    ]) {
      const { json } = await ask(`PUT ~/lease${query}`, body, ada);
      assert.deepEqual([json.name, json.person], ["a b", "ada"]);
      assert.deepEqual((await ask("GET ~/lease", undefined, { token: VIEW_TOKEN })).json, json);
    }
    for (const body of [
      undefined,
      { seconds: 0 },
      { seconds: "x" },
      "seconds=x",
      { seconds: 5, handle: 1 },
      "[5]",
      "5",
    ])
      assert.equal((await ask("PUT ~/lease", body, ada)).status, 400, JSON.stringify(body));
    assert.equal((await ask("POST ~/reset", undefined, ada)).status, 200);
    for (const line of ["POST ~/reset", "DELETE ~/lease", "GET ~/frame", "GET ~/measure"])
      assert.equal((await ask(line, undefined, bo)).outcome, "409 LEASED", line);
    assert.equal((await ask("DELETE ~/lease?force", undefined, bo)).status, 403);
    assert.equal((await ask("DELETE ~/lease?force")).status, 200);
    await ask("PUT ~/lease", { seconds: 60 });
    assert.deepEqual([(await ask("POST ~/reset")).status, (await ask("POST ~/reset", "", bo)).status], [200, 409]);
    await ask("DELETE ~/lease");
    assert.equal((await ask("GET ~/lease")).json, null);
  });

  test("a token for another camera finds none of these routes", async (t) => {
    const { ask, connect } = await served(t);
    const { token } = await (await connect()).tokens.create({ name: "bo", role: "control", devices: [DEMO.sensor] });
    for (const part of ["lease", "events", "frame", "measure", "default-profile", "history", "label"])
      assert.equal((await ask(`GET ~/${part}`, undefined, { token })).outcome, "404 NOT_FOUND", part);
  });

  test("a POST with a form's type passes from a script with a token, and never from a browser", async (t) => {
    const { ask, camera } = await served(t);
    await camera.apply({ controls: { brightness: 7, contrast: 7 } });
    const values = async () => {
      const { brightness, contrast } = (await camera.settings()).controls;
      return [brightness, contrast];
    };
    assert.equal((await ask("POST ~/reset", "{}", { "user-agent": "Mozilla/5.0" })).outcome, "403 FORBIDDEN");
    assert.deepEqual(await values(), [7, 7]);
    await ask("POST ~/reset", { only: ["contrast"] });
    assert.deepEqual(await values(), [7, 128]);
    await ask(`POST ~/reset?token=${TOKEN}`, "{}", { token: "" });
    assert.deepEqual(await values(), [128, 128]);
  });

  test("the default profile is set, read and cleared", async (t) => {
    const { ask, camera } = await served(t);
    await camera.profiles.save("day");
    assert.equal((await ask("PUT ~/default-profile", { name: "night" })).status, 404);
    await ask("PUT ~/default-profile", { name: "day" });
    assert.deepEqual((await ask("GET ~/default-profile")).json, { name: "day" });
    await ask("DELETE ~/default-profile");
    assert.deepEqual((await ask("GET ~/default-profile")).json, { name: null });
  });

  test("a label is set, works in URLs and is removed, and the history names the author", async (t) => {
    const { ask, connect } = await served(t);
    const { token } = await (await connect()).tokens.create({ name: "ada", role: "control" });
    await ask("PUT ~/label", { label: "Düse 1" });
    const at = `devices/${encodeURIComponent("Düse 1")}`;
    assert.deepEqual((await ask(`GET ${at}/label`)).json, { label: "Düse 1" });
    await ask(`PATCH ${at}/settings`, { controls: { brightness: 9 } }, { token });
    const { time: _, ...last } = (await ask(`GET ${at}/history`)).json.at(-1);
    assert.deepEqual(last, { by: "ada", setting: "brightness", old: 128, new: 9 });
    await ask("DELETE ~/label");
    assert.deepEqual([(await ask("GET ~/label")).json, (await ask(`GET ${at}`)).status], [{ label: null }, 404]);
  });

  test("a frame is whole, fits its headers, and shows the last change even on a running stream", async (t) => {
    const { url, camera } = await served(t);
    await camera.apply({ format: "YUYV", width: 640, height: 480 });
    const lumas = [];
    for (const brightness of [128, 40, 128]) {
      await camera.setControl("brightness", brightness);
      const response = await fetch(`${url}devices/${camera.info.id}/frame?keep=30&token=${VIEW_TOKEN}`);
      const bytes = Buffer.from(await response.arrayBuffer());
      const described = ["format", "width", "height", "stride"].map((name) => response.headers.get(`x-frame-${name}`));
      assert.deepEqual([...described, bytes.length], ["YUYV", "640", "480", "1280", 640 * 480 * 2]);
      lumas.push(bytes[0]);
    }
    assert.ok(lumas[1] < lumas[0] && lumas[2] === lumas[0], `${lumas}`);
  });

  test("a measurement counts frames, and frees the camera when its client leaves", async (t) => {
    const { ask, url, camera } = await served(t);
    assert.ok((await ask("POST ~/measure", { seconds: 0.3 }, { token: VIEW_TOKEN })).json.frames > 0);
    const abort = new AbortController();
    fetch(`${url}devices/${camera.info.id}/measure?seconds=600&token=${TOKEN}`, abort).catch(() => {});
    await until(async () => (await camera.state()).stream.state === "running");
    abort.abort();
    await until(async () => (await camera.state()).stream.state === "idle");
  });

  test("events give the state and then changes, and end with the token or the mounted agent", async (t) => {
    const { agent, camera, connect } = await served(t);
    const server = createServer().listen(0, "127.0.0.1");
    t.after(() => server.close().closeAllConnections());
    await once(server, "listening");
    agent.mount(server, "/lab");
    const { tokens } = await connect();
    const { token } = await tokens.create({ name: "ada", role: "view" });
    const at = `http://127.0.0.1:${server.address().port}/lab/devices/${camera.info.id}/events?token=`;
    const [named, main] = [await eventsOf(t, at + token), await eventsOf(t, at + TOKEN)];
    await (await (await connect({ name: "bo" })).open(camera.info.id)).setControl("brightness", 9);
    const { data } = await until(() => named.events.find(({ event }) => event === "change"));
    assert.deepEqual([named.events[0].event, named.events[0].data.format], ["state", (await camera.state()).format]);
    assert.deepEqual([data.controls[0].name, data.controls[0].value, data.by], ["brightness", 9, "bo"]);
    await tokens.revoke("ada");
    await until(() => named.isEnded);
    assert.equal(main.isEnded, false);
    await agent.close();
    await until(() => main.isEnded);
  });

  test("a client that does not read its events is dropped, and its device is closed", async (t) => {
    const { agent, camera, port, log } = await served(t);
    const socket = dial(port, "127.0.0.1").on("error", () => {});
    t.after(() => socket.destroy());
    socket.write(`GET /devices/${camera.info.id}/events?token=${VIEW_TOKEN} HTTP/1.1\r\nhost: localhost\r\n\r\n`);
    await once(socket, "readable");
    const { watcher } = await agent.services.registry.find(camera.info.id);
    // 20 MB is more than the kernel's buffers take, and less than the limit for any connection.
    for (let count = 0; count < 200; count++) watcher.announce({ lease: { name: "x".repeat(100_000), expires: 0 } });
    assert.ok(log.some((line) => /does not read its events/.test(line)));
    await until(() => !watcher.isActive && agent.services.limits.usage.view.handles === 0);
  });
});
