import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { DESK, open, sharedWebcam, v4l2ctl, vivid } from "./lab/lab.ts";
import { ioctlsDuring, loggedWebcam } from "./lab/traffic.ts";

const valueIn = ({ controls }, wanted) => controls.find(({ name }) => name === wanted).value;

suite("odd controls on real drivers", (test) => {
  test("a value below the range becomes the minimum, in a dry run too", async (t) => {
    const path = await sharedWebcam(DESK);
    const camera = await open(t, path);
    const controls = {
      gain: -1,
      contrast: -(2 ** 31),
      brightness: 2 ** 31 - 1,
      auto_exposure: 1,
      exposure_time_absolute: -5,
    };
    const nearest = { gain: 0, contrast: 0, brightness: 255, auto_exposure: 1, exposure_time_absolute: 3 };
    for (const dryRun of [true, false])
      assert.deepEqual((await camera.apply({ controls }, { dryRun })).granted.controls, nearest);
    assert.equal(await v4l2ctl(path, "-C gain,contrast"), "gain: 0\ncontrast: 0");
    await camera.resetControls();
  });

  test("a camera that reads outside its own menus, ranges and steps takes its own settings and profiles", async (t) => {
    const limits = { powerLine: [0, 2, 1, 3], gain: [0, 100, 1, 200], contrast: [0, 250, 10, 33] };
    const { path } = await loggedWebcam(t, { limits });
    const camera = await open(t, path);
    const state = await camera.state();
    assert.deepEqual(
      ["power_line_frequency", "gain", "contrast"].map((name) => valueIn(state, name)),
      [3, 200, 33],
    );
    const settings = await camera.settings();
    await camera.profiles.save("own");
    await camera.profiles.import('{ "controls": { "0x00980918 power_line_frequency": 3, "brightness": 7 } }', {
      name: "older",
    });
    for (const change of [{}, { power_line_frequency: 1, gain: 5 }]) {
      await camera.apply({ controls: change });
      for (const apply of [
        () => camera.apply(settings, { strict: true }),
        () => camera.profiles.apply("own", { strict: true }),
        () => camera.profiles.apply("older", { strict: true }),
      ])
        assert.equal((await apply()).exact, true);
      assert.equal(await v4l2ctl(path, "-C brightness"), "brightness: 7");
    }
    const { failed, skipped } = await camera.resetControls();
    assert.deepEqual([failed, skipped.map(({ setting }) => setting)], [[], ["gain", "power_line_frequency"]]);
  });

  test("a lens that is not ready is waited for, with the preview running, and no program is blamed", async (t) => {
    const webcam = await loggedWebcam(t, { focusMs: 4000 });
    const camera = await open(t, webcam.path);
    await camera.setFormat({ format: "MJPG" });
    const frames = camera.frames();
    t.after(() => frames.return());
    await frames.next();
    await camera.apply({ controls: { focus_auto: 0, focus_absolute: 50 } });
    assert.deepEqual(await camera.setControl("focus_absolute", 100), { value: 100, exact: true });
    assert.deepEqual(await webcam.writes(), ["start", "focusAuto 0", "focus 50", "focus 100"]);

    const slower = await open(t, (await loggedWebcam(t, { focusMs: 60_000 })).path);
    await slower.apply({ controls: { focus_auto: 0, focus_absolute: 50 } });
    const { code, errno, restored, message } = await failure(slower.setControl("focus_absolute", 100));
    assert.deepEqual([code, errno, restored], ["NOT_READY", "EBUSY", true]);
    assert.doesNotMatch(message, /program|held/);
  });

  test("without a manual mode, neither advice, nor an error, nor a reset asks for one", async (t) => {
    const webcam = await loggedWebcam(t, { dim: true, limits: { exposureMode: [0, 0, 0b0110, 2] } });
    const camera = await open(t, webcam.path);
    await camera.apply({ format: "MJPG", width: 640, height: 480, fps: 15 });
    const { cause, message, fix } = (await camera.measure({ seconds: 2 })).shortfall;
    assert.deepEqual([cause, fix], ["exposure", undefined]);
    assert.match(message, /Add light;/);
    for (const mode of [{}, { auto_exposure: "shutter" }]) {
      for (const dryRun of [true, false]) {
        const error = await failure(camera.apply({ controls: { ...mode, exposure_time_absolute: 9 } }, { dryRun }));
        assert.deepEqual([error.code, error.restored], ["BLOCKED", true]);
        assert.match(error.message, /has no mode in which/);
      }
    }
    assert.deepEqual((await camera.resetControls()).failed, []);
  });

  test("uvcvideo takes no exposure time under shutter priority, so the write goes by way of manual", async (t) => {
    const webcam = await loggedWebcam(t, { limits: { exposureMode: [0, 0, 0b1101, 8] } });
    const camera = await open(t, webcam.path);
    const { exact } = await camera.apply({ controls: { auto_exposure: "shutter", exposure_time_absolute: 90 } });
    assert.deepEqual([exact, (await camera.getControl("exposure_time_absolute")).blockedBy], [true, "auto_exposure"]);
    assert.match(await v4l2ctl(webcam.path, "-C auto_exposure,exposure_time_absolute"), /: 2\b.*: 90$/s);
  });

  test("watchers see vivid's gain and a webcam's exposure change under their automatic modes", async (t) => {
    const metering = await loggedWebcam(t, { meters: true });
    for (const [path, mode, wanted, kind] of [
      [await vivid(), { gain_automatic: 1 }, "gain", "reading"],
      [metering.path, { auto_exposure: 3 }, "exposure_time_absolute", "value"],
    ]) {
      const camera = await open(t, path);
      await camera.apply({ controls: mode });
      const heard = [];
      await camera.watch(({ controls = [] }) => heard.push(...controls.filter(({ name }) => name === wanted)));
      await until(() => new Set(heard.map(({ value }) => value)).size >= 3);
      assert.equal(heard[0].kind, kind);
      await camera.close();
    }
  });

  test("a new watcher reads an unchanged camera in full only once", async (t) => {
    // vivid's inputs 1 and 3 have a standard and timings, and both crop.
    for (const [path, input] of [
      [await sharedWebcam(DESK), 0],
      [await vivid(), 1],
      [await vivid(), 3],
    ]) {
      await v4l2ctl(path, `-i ${input}`);
      const camera = await open(t, path);
      const asked = await ioctlsDuring(path, async () => {
        await camera.watch(() => {});
        await sleep(1500);
      });
      const count = (wanted) => asked.filter((name) => name === wanted).length;
      assert.ok(count("DQEVENT") > 0, "it has polled");
      assert.equal(count("CROPCAP"), 1, `input ${input}`);
      await camera.close();
    }
  });

  test("a dragged slider reaches a USB camera at most every 50 ms, and ends on its last value", async (t) => {
    const webcam = await loggedWebcam(t, {});
    const camera = await open(t, webcam.path);
    const sent = [];
    for (let value = 1; value <= 200; value++) await sleep(5).then(() => sent.push(camera.setControl("gain", value)));
    await Promise.all(sent);
    const writes = await webcam.timedWrites();
    assert.equal(writes.at(-1).write, "gain 200");
    assert.ok(
      writes.length > 2 && writes.slice(1).every(({ ms }, index) => ms - writes[index].ms >= 49),
      JSON.stringify(writes),
    );
  });

  test("a write asks little of the driver, and what another program has just changed is never missed", async (t) => {
    const path = await sharedWebcam(DESK);
    const camera = await open(t, path);
    await camera.controls();
    assert.deepEqual(await ioctlsDuring(path, () => camera.setControl("gain", 5)), [
      "QUERY_EXT_CTRL",
      "G_EXT_CTRLS",
      "S_EXT_CTRLS",
      "G_EXT_CTRLS",
    ]);
    await camera.watch(() => {});
    await v4l2ctl(path, "-v width=640,height=480 -p 15 -c gain=77,auto_exposure=1");
    const { width, fps, controls } = await camera.settings();
    assert.deepEqual([width, fps, controls.gain, "exposure_time_absolute" in controls], [640, "15", 77, true]);
    await v4l2ctl(path, "-c gain=78");
    await failure(camera.apply({ format: "MJPG", controls: { gain: 1, white_balance_temperature: 3010 } }));
    assert.equal(await v4l2ctl(path, "-C gain"), "gain: 78");
  });
}, 180);
