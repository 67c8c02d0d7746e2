import { entriesOf, motorWebcam, PAN_SPEED } from "../support/motor-webcam.ts";
import { gate, intercepted, refuse, simulate } from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";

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
    const { camera, observer, speeds } = await rig(t);
    await camera.move({ pan_speed: 1, zoom_continuous: 1 });
    await observer.move({ tilt_speed: 2 });
    await observer.setControl("zoom_continuous", 3);
    assert.deepEqual(await speeds(), [3, 1, 2]);
    await camera.close();
    assert.deepEqual(await speeds(), [3, 0, 2]);
  });

  test("is stopped when someone else takes the lease", async (t) => {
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
