import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LIMITS } from "#built/protocol/index";
import { entriesOf, motorWebcam, PAN_SPEED } from "../support/motor-webcam.ts";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, gate, intercepted, refuse, simulate, TOKEN } from "../support/simulator.ts";
import { assert, failure, override, sleep, suite, until } from "../support/suite.ts";

const [BRIGHTNESS, FOCUS] = [
  { id: 0x980900, name: "Brightness", max: 255 },
  { id: 0x9a090a, name: "Focus, Absolute", max: 255 },
];

/** `before` is awaited ahead of each control write, with its entries. */
async function rig(t, before = (_) => {}, options = {}) {
  const device = intercepted(
    { ...motorWebcam([BRIGHTNESS, FOCUS]), driverName: "uvcvideo" },
    (name, header, call) => name === "VIDIOC_S_EXT_CTRLS" && before(entriesOf(header, call)),
  );
  const lab = await simulate(t, [device], options);
  const observer = await lab.open();
  const speeds = async () =>
    (await observer.controls()).filter(({ kind }) => kind === "motion").map(({ value }) => value);
  return { ...lab, camera: await lab.open(), observer, speeds };
}

/** Puts the expiry of moves beyond the end of the test, so that it cannot stop a motor in place of something else. */
function withoutExpiry(t) {
  override(t, LIMITS, { moveHoldMs: 3_600_000 });
}

suite("a held move", (test) => {
  test("takes only speeds, and a refused change of speed stops what was running", async (t) => {
    const { camera, speeds } = await rig(t);
    assert.deepEqual((await camera.move({ zoom_continuous: -9, pan_speed: 2 })).granted.controls, {
      zoom_continuous: -5,
      pan_speed: 2,
    });
    assert.deepEqual(await speeds(), [-5, 2, 0]);
    assert.match((await failure(camera.move({ pan_absolute: 3600 }))).message, /pan_absolute is not a speed/);
    assert.deepEqual(await speeds(), [0, 0, 0]);
  });

  test("ends only its own motors: not another client's, nor one that a plain write has taken over", async (t) => {
    withoutExpiry(t);
    const { camera, observer, speeds } = await rig(t);
    await camera.move({ pan_speed: 1, zoom_continuous: 1 });
    await observer.move({ tilt_speed: 2 });
    await observer.setControl("zoom_continuous", 3);
    assert.deepEqual(await speeds(), [3, 1, 2]);
    await camera.close();
    assert.deepEqual(await speeds(), [3, 0, 2]);
  });

  test("ends by a stop, a closed handle, a lost connection or a closed agent, without waiting to expire", async (t) => {
    withoutExpiry(t);
    const writes = [];
    const { agent, connect, observer } = await rig(t, ([[, speed]]) => writes.push(speed));
    for (const end of [
      ({ camera }) => camera.stopMove(),
      ({ camera }) => camera.close(),
      ({ host }) => host.close() ?? until(() => writes.length > 1, 10),
      () => agent.close(),
    ]) {
      const host = await connect();
      const camera = await host.open(DEMO.webcam);
      await camera.move({ pan_speed: 1 });
      await end({ host, camera });
      // A read waits in the camera's queue behind the stop. It fails once the agent is closed.
      await observer.getParm().catch(() => {});
      assert.deepEqual(writes.splice(0), [1, 0], String(end));
    }
  });

  test("outlasts its expiry while it is renewed, and expires when the client falls silent", async (t) => {
    const { camera, url, speeds } = await rig(t);
    await camera.move({ tilt_speed: 2 });
    const silent = await rawClient(t, url, TOKEN);
    const handle = await silent.open(DEMO.webcam);
    // This move starts later, so the first would expire before it if renewals did nothing.
    assert.equal((await silent.request("move", { handle, speeds: { pan_speed: 1 } })).error, undefined);
    await until(async () => (await speeds())[1] === 0, 10);
    assert.deepEqual(await speeds(), [0, 0, 2]);
    assert.equal((await silent.request("renewMove", { handle })).error.code, "CANCELLED");
  });

  test("stops a motor that its next speeds leave out", async (t) => {
    const { camera, speeds } = await rig(t);
    await camera.move({ pan_speed: 1, tilt_speed: -1 });
    await camera.move({ tilt_speed: -1 });
    assert.deepEqual(await speeds(), [0, 0, -1]);
  });

  test("is stopped when someone else takes the lease", async (t) => {
    withoutExpiry(t);
    const { camera, observer, speeds } = await rig(t);
    await camera.move({ pan_speed: 1 });
    await observer.lease("other");
    await until(async () => `${await speeds()}` === "0,0,0");
    assert.equal((await failure(camera.move({ pan_speed: 1 }))).code, "LEASED");
  });

  test("a stop overtakes waiting writes, and a start that it overtook never runs", async (t) => {
    const [door, writes] = [gate(), []];
    const { camera, speeds } = await rig(t, (entries) => writes.push(entries[0]) && door.pass());
    await camera.move({ pan_speed: 1 });
    door.shut();
    const calls = [camera.setControl("brightness", 1)];
    await until(() => door.waiting);
    calls.push(camera.setControl("brightness", 2), camera.move({ pan_speed: 4 }), camera.stopMove());
    await camera.release();
    door.open();
    await Promise.all(calls);
    assert.deepEqual(writes, [
      [PAN_SPEED, 1],
      [BRIGHTNESS.id, 1],
      [PAN_SPEED, 0],
      [BRIGHTNESS.id, 2],
    ]);
    assert.deepEqual(await speeds(), [0, 0, 0]);
  });

  test("a stop does not wait for a lens that is not ready", async (t) => {
    let tries = 0;
    const { camera, speeds } = await rig(t, ([[id]]) => id === FOCUS.id && ++tries && refuse("EBUSY"));
    await camera.move({ pan_speed: 1 });
    const focusing = failure(camera.setControl("focus_absolute", 9));
    await until(() => tries);
    await camera.stopMove();
    assert.deepEqual([(await focusing).code, tries < 15, await speeds()], ["NOT_READY", true, [0, 0, 0]]);
  });

  test("a stop that the camera fails is reported, and repeated until it works", async (t) => {
    let failures = 0;
    const { camera, speeds, log } = await rig(t, ([[, value]]) => value === 0 && failures++ < 2 && refuse("EPIPE"));
    await camera.move({ pan_speed: 1 });
    assert.equal((await failure(camera.stopMove())).errno, "EPIPE");
    await until(async () => `${await speeds()}` === "0,0,0");
    assert.equal(log.filter((line) => /cannot be stopped/.test(line)).length, 1);
  });

  test("a start that was stuck in a hung camera is stopped when the camera returns", async (t) => {
    const door = gate();
    const { camera, speeds } = await rig(t, () => door.pass(), { stallMs: 300 });
    door.shut();
    assert.equal((await failure(camera.move({ pan_speed: 1 }))).code, "TIMEOUT");
    await sleep(1500);
    door.open();
    await until(async () => `${await speeds()}` === "0,0,0");
  });

  test("a failed apply stops the motor that it started", async (t) => {
    const button = { id: 0x98f000, name: "Calibrate", type: 4 };
    const failing = intercepted(
      motorWebcam([button]),
      (name, header, call) =>
        name === "VIDIOC_S_EXT_CTRLS" && entriesOf(header, call)[0][0] === button.id && refuse("EIO"),
    );
    const camera = await (await simulate(t, [failing])).open();
    const { restored } = await failure(camera.apply({ controls: { calibrate: 1, pan_speed: 2 } }));
    assert.deepEqual([restored, (await camera.getControl("pan_speed")).value], [true, 0]);
  });
});

suite("a camera with motors", (test) => {
  test("stays where it points when all its controls are reset", async (t) => {
    const { camera } = await rig(t);
    await camera.apply({ controls: { pan_absolute: 3600, brightness: 9 } });
    const { skipped } = await camera.resetControls();
    const { controls } = await camera.settings();
    assert.deepEqual([controls.pan_absolute, controls.brightness, skipped?.[0].setting], [3600, 0, "pan_absolute"]);
  });

  test("is not set moving by a speed in a stored profile, whether that is restored or applied", async (t) => {
    const { camera, agent, stateDir } = await rig(t);
    const { id } = camera.info;
    await agent.close();
    const settings = { controls: { brightness: 9, pan_speed: 1 } };
    const stored = { version: 1, camera: id, default: "old", profiles: [{ name: "old", settings }] };
    writeFileSync(join(stateDir, "profiles", `${id}.json`), JSON.stringify(stored));
    const { observer, speeds } = await rig(t, undefined, { stateDir });
    assert.deepEqual([(await observer.getControl("brightness")).value, await speeds()], [9, [0, 0, 0]]);
    const { skipped } = await observer.profiles.apply("old");
    assert.deepEqual([await speeds(), skipped?.map(({ setting }) => setting)], [[0, 0, 0], ["pan_speed"]]);
  });
});
