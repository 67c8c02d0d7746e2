import { once } from "node:events";
import { connect as dial } from "node:net";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { served } from "../support/http.ts";
import { DEMO, gate, intercepted, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

const BRIGHTER = { controls: { brightness: 77 } };
const WRITES = [
  ["PATCH ~/settings", BRIGHTER],
  ["PUT ~/profiles/new"],
  ["PUT ~/profiles/new", BRIGHTER],
  ["POST ~/profiles/old/apply"],
  ["DELETE ~/profiles/old"],
  ["PUT ~/default-profile", { name: "old" }],
  ["DELETE ~/default-profile"],
  ["PUT ~/lease", { seconds: 5 }],
  ["DELETE ~/lease"],
  ["POST ~/reset"],
  ["PUT ~/label", { label: "Nozzle" }],
];

suite("plain HTTP", (test) => {
  test("reads give what the library gets, and PATCH applies, strictly or as a dry run", async (t) => {
    const { ask, camera, connect, agent, kernel } = await served(t);
    assert.deepEqual((await ask("GET devices?_=1")).json, await (await connect()).devices());
    for (const part of ["state", "modes", "controls", "settings"])
      assert.deepEqual((await ask(`GET ~/${part}`, undefined, { token: VIEW_TOKEN })).json, await camera[part]());
    assert.deepEqual((await ask("GET devices/%2Fdemo%2Fvideo0")).json, { ...camera.info, ...(await camera.state()) });

    const brightness = async () => (await camera.getControl("brightness")).value;
    for (const option of ["dryRun", "dry_run=1", "dry-run=TRUE"])
      assert.deepEqual(
        [(await ask(`PATCH ~/settings?${option}`, BRIGHTER)).json.granted, await brightness()],
        [BRIGHTER, 128],
      );
    const { outcome, json } = await ask("PATCH ~/settings?strict=true", { ...BRIGHTER, fps: 999 });
    assert.deepEqual([outcome, json.error.restored, await brightness()], ["409 ADJUSTED", true, 128]);
    assert.deepEqual([(await ask("PATCH ~/settings?strict=0", BRIGHTER)).json.exact, await brightness()], [true, 77]);
    await camera.close();
    await until(() => agent.services.limits.usage.control.handles + kernel.openCount(DEMO.webcam) === 0);
  });

  test("every route takes a device's percent-encoded path or id, and refuses a broken escape", async (t) => {
    const { url, camera } = await served(t);
    const escapedId = [...camera.info.id].map((letter) => `%${letter.charCodeAt(0).toString(16)}`).join("");
    for (const [part, type] of [
      ["state", /json/],
      ["snapshot.jpg", /image\/jpeg/],
      ["stream.mjpg", /multipart/],
    ]) {
      for (const device of [encodeURIComponent(DEMO.webcam), escapedId]) {
        const response = await fetch(`${url}devices/${device}/${part}?token=${TOKEN}`);
        await response.body.cancel();
        assert.equal(response.status, 200, `${device}/${part}`);
        assert.match(response.headers.get("content-type"), type);
      }
      assert.equal((await fetch(`${url}devices/%E0/${part}?token=${TOKEN}`)).status, 400);
    }
  });

  test("a profile is saved, fetched, stored from a body, applied and deleted, under any name", async (t) => {
    const { ask, camera } = await served(t);
    const at = `~/profiles/${encodeURIComponent("../día 1?")}`;
    await camera.setControl("gain", 9);
    assert.deepEqual((await ask(`PUT ${at}`)).json, [{ name: "../día 1?", isDefault: false, problems: [] }]);
    await ask("PUT ~/profiles/copy", (await ask(`GET ${at}`)).text);
    assert.deepEqual((await ask(`PUT ${at}`, "gain=3,tint=1")).json[0].leftOut, ["tint: the camera lacks it"]);
    for (const [path, gain] of [
      [at, 3],
      ["~/profiles/copy", 9],
    ]) {
      await ask(`POST ${path}/apply`);
      assert.equal((await camera.getControl("gain")).value, gain);
    }
    assert.deepEqual([(await ask(`DELETE ${at}`)).json.length, (await ask(`GET ${at}`)).outcome], [1, "404 NOT_FOUND"]);
  });

  test("no token, the view token, a lease, a GET and another site each write nothing", async (t) => {
    const { ask, camera, log } = await served(t, { allowOrigins: ["http://friend.test"] });
    const open = await served(t, { token: undefined, viewToken: undefined, noAuth: true });
    for (const each of [camera, open.camera]) await each.profiles.save("old", BRIGHTER);
    await camera.lease("mine");
    log.length = open.log.length = 0;
    for (const [line, body] of WRITES) {
      const outcomes = [
        await ask(line, body, { token: "" }),
        await ask(line, body, { token: VIEW_TOKEN }),
        await ask(line, body),
        await open.ask(line, body, { token: "", origin: "http://other.test" }),
        await open.ask(line, body, { token: "", origin: "null" }),
      ].map(({ outcome }) => outcome);
      assert.deepEqual(outcomes, ["401 UNAUTHORIZED", "403 READ_ONLY", "409 LEASED", "403 FORBIDDEN", "403 FORBIDDEN"]);
      await open.ask(`${line.replace(/^\w+/, "GET")}?_method=PATCH&brightness=1`);
    }
    for (const type of ["application/x-www-form-urlencoded", "multipart/form-data; boundary=x", "TEXT/plain"])
      assert.equal(
        (await open.ask("POST ~/profiles/old/apply", "{}", { token: "", "content-type": type })).status,
        403,
      );
    const wrongVerb = await open.ask("POST ~/settings", BRIGHTER);
    assert.deepEqual([wrongVerb.status, wrongVerb.headers.get("allow")], [405, "GET, HEAD, PATCH"]);
    assert.deepEqual(
      [...log, ...open.log].filter((line) => / changed /.test(line)),
      [],
    );

    const preflight = (origin) =>
      ask("OPTIONS ~/settings", undefined, { origin, "access-control-request-method": "PATCH" });
    const { status, headers } = await preflight("http://friend.test");
    assert.deepEqual([status, headers.get("access-control-allow-origin")], [204, "http://friend.test"]);
    assert.equal((await preflight("http://other.test")).status, 403);
  });

  test("a mistake gets 400 and its cause, and a misspelt dry run does not write", async (t) => {
    const { ask, camera } = await served(t);
    for (const [line, body, message] of [
      ["PATCH ~/settings?dryrum", BRIGHTER, /no option "dryrum". Did you mean dryRun/],
      ["PATCH ~/settings?dryRun=maybe", BRIGHTER, /dryRun takes true or false/],
      ["PATCH ~/settings?dryRun=1&dry_run=0", BRIGHTER, /given twice/],
      ["PATCH ~/settings", undefined, /body must be settings/],
      ["PATCH ~/settings", '{\n"fps": }', /Line 2 is not valid JSON/],
      ["PATCH ~/settings", { ...BRIGHTER, dryRun: true }, /dryRun is not known/],
      ["PATCH ~/settings", '{"fps":1,"fps":2}', /second time/],
      ["PATCH ~/settings", "null", /must be a map/],
      ["DELETE ~/profiles/x", { name: "y" }, /takes no body/],
      ["GET devices/%E0", undefined, /not part of an escape/],
    ]) {
      const { status, json } = await ask(line, body);
      assert.equal(status, 400, line);
      assert.match(json.error.message, message);
    }
    assert.equal((await camera.getControl("brightness")).value, 128);
    assert.equal((await ask("PATCH ~/settings", " ".repeat(2 << 20))).outcome, "413 LIMIT");
    assert.equal((await ask("PATCH ~/settings", `[${"0,".repeat(200_000)}0]`)).outcome, "429 LIMIT");
  });

  test("64-bit values lose no bits, as numbers or as strings", async (t) => {
    const wide = { id: 0x98f900, name: "Wide", type: 5, min: -(2n ** 63n), max: 2n ** 63n - 1n };
    const { ask, camera } = await served(t, { devices: [webcam({ controls: [wide] })] });
    for (const literal of ["9223372036854775807", '"-9223372036854775807"', "9007199254740993"]) {
      const { json } = await ask("PATCH ~/settings", `{"controls":{"wide":${literal}}}`);
      const digits = literal.replaceAll('"', "");
      assert.deepEqual([json.granted.controls.wide, (await camera.getControl("wide")).value], [digits, BigInt(digits)]);
    }
    assert.equal((await ask("PATCH ~/settings", '{"controls":{"wide":9007199254740993.0}}')).status, 400);
  });

  test("unfinished bodies count towards the viewers' limit, and a write that is hung up on is finished", async (t) => {
    const slow = gate();
    const device = intercepted(webcam(), (name) => name === "VIDIOC_S_FMT" && slow.pass());
    const { port, camera, log, agent } = await served(t, { devices: [device] });
    function send(query, length, body) {
      const socket = dial(port, "127.0.0.1").on("error", () => {});
      t.after(() => socket.destroy());
      const head = `PATCH /devices/${camera.info.id}/settings?${query} HTTP/1.1\r\nhost: localhost\r\n`;
      socket.write(`${head}content-length: ${length}\r\n\r\n${body}`);
      return socket;
    }
    const viewers = Array.from({ length: 60 }, () => send(`dryRun&token=${VIEW_TOKEN}`, 1e6, " ".repeat(999_999)));
    await until(() => log.some((line) => /viewers and anonymous clients together hold/.test(line)));
    for (const socket of viewers) socket.destroy();

    slow.shut();
    const body = JSON.stringify({ format: "MJPG", ...BRIGHTER });
    const owner = send(`token=${TOKEN}`, body.length, body);
    await until(() => slow.waiting);
    await once(owner.destroy(), "close");
    slow.open();
    const { format, controls } = await camera.settings();
    assert.deepEqual([format, controls.brightness], ["MJPG", 77]);
    await until(() => agent.services.limits.connectionCount === 1 && agent.services.limits.usage.control.handles === 1);
  });

  test("/openapi.json is valid, and every route's real answers fit it", async (t) => {
    const { ask } = await served(t, { device: DEMO.sensor });
    const { json: document } = await ask("GET openapi.json", undefined, { token: "" });
    assert.deepEqual(await new Validator().validate(structuredClone(document)), { valid: true });
    const ajv = new Ajv({ strict: false });
    const fits = ({ content }, value) =>
      ajv.validate({ ...content["application/json"].schema, components: document.components }, value);
    const bodies = {
      lease: { seconds: 60 },
      setDefaultProfile: { name: "day" },
      resetControls: {},
      rename: { label: "Nozzle" },
      postMeasure: { seconds: 0.2 },
    };
    let count = 0;
    for (const [path, operations] of Object.entries(document.paths)) {
      for (const [verb, { responses, requestBody, operationId }] of Object.entries(operations)) {
        if (!responses[200].content["application/json"]) continue;
        await ask("PUT ~/profiles/day");
        const line = `${verb.toUpperCase()} ${path.replace("/devices/{id}", "/~").replace("{name}", "day").slice(1)}`;
        const body = requestBody && (bodies[operationId] ?? (await ask("GET ~/settings")).json);
        const { status, json } = await ask(operationId === "measure" ? `${line}?seconds=0.2` : line, body);
        assert.ok(status === 200 && fits(responses[200], json), `${line}: ${status} ${ajv.errorsText()}`);
        assert.ok(!fits(responses[200], 5) && (!body || (fits(requestBody, body) && !fits(requestBody, { widht: 1 }))));
        assert.ok(fits(responses.default, (await ask(line, body, { token: "" })).json));
        count++;
      }
    }
    assert.equal(count, 25);
    assert.match(document.components.schemas.Control.properties.movingTo.description, /on its way/);
  });
});
