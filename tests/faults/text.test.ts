import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { guardedLog } from "#built/agent/common/log";
import { v4l2ctlCommand } from "#built/client/ui/command";
import { cliFor } from "../support/commands.ts";
import { assertPrometheusFormat, hasControlCharacters, ODD, oddCamera } from "../support/odd-text.ts";
import { run } from "../support/process.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";

suite("text and operation", (test) => {
  test("odd names stay text in the terminal and the log, and whole in JSON", async (t) => {
    const { url, open, log } = await simulate(t, [oddCamera()]);
    const cli = cliFor(t, url, TOKEN);
    const camera = await open(DEMO.webcam, { name: ODD });
    await camera.setControl("text", ODD);
    await camera.profiles.save(`p${ODD}`);
    await camera.lease(ODD);
    const { stdout, stderr } = await cli([
      "--list-devices",
      "--all",
      "--list-formats-ext",
      "-C",
      "text",
      "--list-profiles",
      "--export-profile",
      `p${ODD}`,
      "-p",
      "15",
    ]);
    assert.ok(stdout.split("\\u001b[2J").length > 8 && /has leased/.test(stderr));
    assert.deepEqual([hasControlCharacters(stdout + stderr), log.some((line) => /\p{Cc}/u.test(line))], [false, false]);
    const json = await cli("--json -D -C text");
    assert.deepEqual(
      [hasControlCharacters(json.stdout), JSON.parse(json.stdout).info.name, JSON.parse(json.stdout).values.text],
      [false, ODD, ODD],
    );
    assert.match(camera.info.id, /^[a-z\d-]+$/);
  });

  test("the copied command passes odd text to v4l2-ctl as it is, and runs none of it", async (t) => {
    const camera = await (await simulate(t, [oddCamera()])).open();
    const folder = scratchFolder(t);
    writeFileSync(join(folder, "v4l2-ctl"), "#!/bin/sh\nprintf '%s\\n' \"$@\"\n", { mode: 0o755 });
    await camera.setControl("text", "`echo ran`';$(echo ran)");
    const { stdout } = await run(t, "sh", ["-c", v4l2ctlCommand(camera.info, await camera.state())], {
      env: { PATH: `${folder}:${process.env.PATH}` },
    });
    assert.match(stdout, /pixelformat=\$\(x'\n.*,text=`echo ran`';\$\(echo ran\)\n$/s);
    await camera.setControl("text", ODD);
    assert.equal(hasControlCharacters(v4l2ctlCommand(camera.info, await camera.state())), false);
  });

  test("metrics need a token, count what happens, and keep Prometheus's format whatever a device is called", async (t) => {
    const { url, open } = await simulate(t, [oddCamera()]);
    await failure((await open()).setControl("nope", 1));
    assert.deepEqual([(await fetch(`${url}metrics`)).status, (await fetch(`${url}healthz`)).status], [401, 200]);
    const text = await (await fetch(`${url}metrics`, { headers: { authorization: `Bearer ${VIEW_TOKEN}` } })).text();
    assertPrometheusFormat(text);
    assert.match(
      text,
      /^v4l2_sessions 1\n.*method="setControl"} 1\n.*code="NOT_FOUND"} 1\n.*^v4l2_device_up\{.*<b id=x>.*\} 1$/ms,
    );
    assert.equal(hasControlCharacters(text), false);
  });

  test("the log says who changed what, and never holds a token", async (t) => {
    const { open, connect, log, url } = await simulate(t);
    const camera = await open(DEMO.webcam, { name: "nightly" });
    await camera.setControl(0x980913, 7);
    assert.deepEqual(log, [
      '"nightly" at 127.0.0.1 changed simulated-webcam-0000-0000-demo-if0-0: {"controls":{"gain":7}}',
    ]);
    await camera.lease(TOKEN);
    await failure(camera.setControl(VIEW_TOKEN, 1));
    await failure(connect({ token: "almost-secret" }));
    await fetch(`${url}nowhere?token=${TOKEN}`);
    assert.deepEqual([log.length, /test-(view-)?token|almost-secret/.test(log.join())], [4, false]);
  });

  test("a flood of lines is cut to fifty, counted, and ended with its last", async () => {
    const lines = [];
    const log = guardedLog((line) => lines.push(line), [], 50);
    for (let index = 0; index < 1000; index++) log(`${index}`);
    await until(() => lines.length > 50);
    log("again");
    assert.deepEqual(lines.slice(49), ["49", "950 more lines were left out, ending with: 999", "again"]);
  });

  test("however many sources flood the log, nine allowances are all that they get", () => {
    const lines = [];
    const log = guardedLog((line) => lines.push(line), []);
    for (let index = 0; index < 10_000; index++) log("line", `client ${index % 100}`);
    assert.equal(lines.length, 9 * 50);
  });

  test("neither refused strangers nor a dragged slider hide another client's change", async (t) => {
    const { open, connect, log } = await simulate(t);
    const [slider, other] = [await open(DEMO.webcam, { name: "slider" }), await open(DEMO.webcam, { name: "other" })];
    for (let index = 0; index < 60; index++) await failure(connect({ token: "" }));
    for (let index = 0; index < 60; index++) await slider.setControl("gain", index);
    await other.setControl("gain", 99);
    assert.ok(log.some((line) => /^"slider" .*"gain":0/.test(line)));
    assert.match(log.at(-1), /^"other" .*"gain":99/);
  });
});
