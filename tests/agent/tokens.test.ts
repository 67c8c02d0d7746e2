import { createHash } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { plugBoard } from "../support/boards/board.ts";
import { PI_4 } from "../support/boards/boards.ts";
import { steppingClock } from "../support/clock.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

/** An agent, with `main` connected by the main token. `invite` makes a named token. */
async function sharedAgent(t, devices?, options?) {
  const lab = await simulate(t, devices, options);
  const main = await lab.connect();
  const invite = async (name, more = {}) => (await main.tokens.create({ name, role: "control", ...more })).token;
  const request = (path, token, init = {}) =>
    fetch(`${lab.url}${path}`, { ...init, headers: { authorization: `Bearer ${token}` } });
  return { ...lab, main, invite, request };
}

suite("named tokens", (test) => {
  test("one is shown once, stored as a hash, and works after a restart", async (t) => {
    const { main, stateDir, agent, log } = await sharedAgent(t);
    const { token, ...info } = await main.tokens.create({ name: "Ann", role: "view", devices: [DEMO.webcam] });
    const { id } = (await main.open(DEMO.webcam)).info;
    assert.deepEqual([info.name, info.role, info.devices, await main.tokens.list()], ["Ann", "view", [id], [info]]);
    const path = join(stateDir, "tokens.json");
    const sha256 = createHash("sha256").update(token).digest("hex");
    assert.deepEqual(JSON.parse(readFileSync(path, "utf8")), { version: 1, tokens: [{ ...info, sha256 }] });
    assert.deepEqual([statSync(path).mode & 0o777, log.join().includes(token)], [0o600, false]);
    await agent.close();
    const ann = await (await simulate(t, undefined, { stateDir })).connect({ token });
    assert.deepEqual([ann.identity.name, ann.readOnly], ["Ann", true]);
    assert.equal((await failure((await ann.open(id)).setControl("brightness", 1))).code, "READ_ONLY");
  });

  test("only the main token manages them, and bad requests name their cause", async (t) => {
    const { main, connect, invite } = await sharedAgent(t);
    for (const token of [await invite("Ann"), VIEW_TOKEN]) {
      const { tokens } = await connect({ token });
      for (const call of [
        () => tokens.list(),
        () => tokens.revoke("Ann"),
        () => tokens.create({ name: "B", role: "view" }),
      ])
        assert.equal((await failure(call())).code, "FORBIDDEN");
    }
    for (const [name, more, message] of [
      [" ann ", {}, /token for "ann" already/],
      ["a\nb", {}, /printable/],
      ["Bo", { role: "admin" }, /role must be "view" or "control"/],
      ["Bo", { devices: [] }, /list of devices is empty/],
      ["Bo", { devices: ["/dev/video99"] }, /video99/],
      ["Bo", { seconds: 0 }, /seconds/],
      ["Bo", { device: ["x"] }, /devices/],
    ])
      assert.match((await failure(invite(name, more))).message, message);
    assert.match((await failure(main.tokens.revoke("Anne"))).message, /no token for "Anne".*Ann/);
    assert.equal((await main.tokens.list()).length, 1);
  });

  test("a token for one camera learns nothing of the others", async (t) => {
    const { main, connect, invite, request, kernel } = await sharedAgent(t);
    const all = await main.devices();
    const own = all.find(({ path }) => path === DEMO.grabber);
    const token = await invite("Ann", { devices: [own.id] });
    const ann = await connect({ token });
    const [lists, heard] = [[], []];
    ann.on("devices", (list) => lists.push(list));
    main.on("devices", (list) => heard.push(list));
    assert.deepEqual(await ann.devices(), [own]);
    await viewing(t, await main.open(DEMO.webcam)).more();
    const texts = [];
    for (const { id, path } of all.filter((each) => each !== own)) {
      for (const reference of [id, path]) {
        const errors = [await failure(ann.open(reference, { anyNode: true })), await failure(ann.media(reference))];
        for (const { code, message } of errors) {
          assert.equal(code, "NOT_FOUND");
          texts.push(message.replace(reference, ""));
        }
      }
      for (const route of ["", "/settings", "/profiles", "/snapshot.jpg", "/stream.mjpg"]) {
        const response = await request(`devices/${id}${route}`, token);
        assert.equal(response.status, 404);
        texts.push((await response.text()).replace(id, ""));
      }
    }
    const metrics = await (await request("metrics", token)).text();
    assert.ok(metrics.includes(own.id) && !metrics.includes("_total"));
    texts.push(metrics, await (await request("devices", token)).text());
    for (const { id, path } of all.filter((each) => each !== own))
      assert.ok(!texts.some((text) => text.includes(id) || text.includes(path)), id);
    const first = await request("?action=snapshot", token);
    const { width } = await (await ann.open(own.id)).getFormat();
    const jpeg = Buffer.from(await first.arrayBuffer());
    assert.equal(jpeg.readUInt16BE(jpeg.indexOf("ffc00011", "hex") + 7), width);
    kernel.plug(webcam({ port: "other" }));
    await until(() => heard.length);
    kernel.unplug(DEMO.grabber);
    await until(() => lists.length);
    assert.deepEqual(lists, [[]]);
  });

  test("a camera's token covers its sensor, and another camera's token does not", async (t) => {
    const { kernel, connect, invite } = await sharedAgent(t, [webcam()]);
    const { paths } = plugBoard(kernel, PI_4);
    const [ann, bo] = [
      await connect({ token: await invite("Ann", { devices: [paths["unicam-image"]] }) }),
      await connect({ token: await invite("Bo", { devices: [DEMO.webcam] }) }),
    ];
    assert.equal((await ann.open(paths[PI_4.sensor])).info.kind, "subdevice");
    assert.equal((await failure(bo.open(paths[PI_4.sensor]))).code, "NOT_FOUND");
  });

  for (const [ending, more, end] of [
    ["revoking", {}, ({ main }) => main.tokens.revoke("ann")],
    ["expiry", { seconds: 3599 }, (_, t) => steppingClock(t)(1)],
  ])
    test(`${ending} ends the token's sockets, streams, lease and move`, async (t) => {
      const lab = await sharedAgent(t, [motorWebcam()]);
      const token = await lab.invite("Ann", more);
      const [observer, ann] = [await lab.open(), await lab.connect({ token })];
      const camera = await ann.open(DEMO.webcam);
      await camera.lease();
      await camera.snapshot({ keep: 300, skip: 0 });
      const mjpeg = await lab.request(`devices/${camera.info.id}/stream.mjpg`, token);
      const body = mjpeg.arrayBuffer().catch(() => {});
      await camera.move({ pan_speed: 1 });
      await end(lab, t);
      await until(() => ann.status === "closed");
      await body;
      assert.deepEqual([mjpeg.status, ann.error.code], [200, "UNAUTHORIZED"]);
      assert.deepEqual([(await observer.getControl("pan_speed")).value, (await observer.state()).lease], [0, null]);
      await until(async () => (await observer.state()).stream.state === "idle");
      assert.deepEqual([(await lab.request("devices", token)).status, await lab.main.tokens.list()], [401, []]);
    });

  test("another agent on the same state folder follows a revocation", async (t) => {
    const { main, invite, stateDir } = await sharedAgent(t);
    const token = await invite("Ann");
    const ann = await (await simulate(t, undefined, { stateDir })).connect({ token });
    await main.tokens.revoke("Ann");
    await until(() => ann.status === "closed");
  });

  test("a damaged or newer file is never written over, and the main token still works", async (t) => {
    for (const text of ['{"version": 1, "tok', '{"version": 2, "tokens": []}']) {
      const { stateDir, invite } = await sharedAgent(t);
      writeFileSync(join(stateDir, "tokens.json"), text);
      assert.match((await failure(invite("Ann"))).message, /tokens\.json is damaged or from a newer version/);
      const { connect, log } = await simulate(t, undefined, { stateDir });
      assert.equal((await connect()).identity.isMain, true);
      assert.match(log.join(), /cannot read the named tokens/);
      assert.equal(readFileSync(join(stateDir, "tokens.json"), "utf8"), text);
    }
  });
});

suite("a named person's lease", (test) => {
  test("it passes all their clients and nobody else, through a replug and a restart", async (t) => {
    const lab = await sharedAgent(t, [webcam()]);
    const [token, other] = [await lab.invite("Ann"), await lab.invite("Bo")];
    const page = await lab.open(DEMO.webcam, { token });
    const lease = await page.lease("sweep", { seconds: 600 });
    assert.deepEqual([lease.name, lease.person], ["sweep", "Ann"]);
    const settings = `devices/${page.info.id}/settings`;
    await page.close();
    lab.kernel.unplug(DEMO.webcam);
    await lab.main.devices();
    lab.kernel.plug(webcam());

    async function assertHeld({ open, request }) {
      const patch = async (by) =>
        (await request(settings, by, { method: "PATCH", body: '{"controls":{"gain":1}}' })).status;
      assert.deepEqual([await patch(token), await patch(other), await patch(TOKEN)], [200, 409, 409]);
      await (await open(DEMO.webcam, { token })).setControl("gain", 2);
      assert.equal((await request(settings.replace("settings", "snapshot.jpg?skip=0"), token)).status, 200);
      const impostor = await open(DEMO.webcam, { name: "Ann" });
      await impostor.release();
      assert.match((await failure(impostor.setControl("gain", 3))).message, /"Ann" \("sweep"\) has leased/);
      assert.ok(Math.abs((await impostor.state()).lease.expires - lease.expires) < 1000);
    }
    await assertHeld(lab);
    await lab.agent.close();
    const again = await sharedAgent(t, [webcam()], { stateDir: lab.stateDir });
    await assertHeld(again);
    await (await again.open(DEMO.webcam, { token })).release();
    await again.agent.close();
    assert.equal(
      (await (await (await simulate(t, [webcam()], { stateDir: lab.stateDir })).open()).state()).lease,
      null,
    );
  });

  test("only the main token can end it for them, on purpose and on record", async (t) => {
    const { open, invite, log } = await sharedAgent(t);
    await (await open(DEMO.webcam, { token: await invite("Ann") })).lease();
    const bo = await open(DEMO.webcam, { token: await invite("Bo") });
    assert.equal((await failure(bo.release({ force: true }))).code, "FORBIDDEN");
    await (await open(DEMO.webcam, { name: "admin" })).release({ force: true });
    await bo.setControl("gain", 1);
    assert.match(log.join("\n"), /"admin" at .*endedLeaseOf.*Ann/);
  });
});
