// What the simulated webcam and uvcvideo must both do. `open(t)` gives a camera, and for uvcvideo `ctl`, which runs
// v4l2-ctl.
import { assert, failure, fraction, suite, until } from "../support/suite.ts";

const HD = { format: "MJPG", width: 1280, height: 720 };

export function webcamContract(name, open) {
  const values = async (camera, ...names) =>
    Promise.all(names.map(async (each) => (await camera.getControl(each)).value));

  suite(`webcam contract, ${name}`, (test) => {
    test("29.97 in any spelling is the listed 2997/100, and 7.5 is 15/2", async (t) => {
      const { camera, ctl } = await open(t);
      await camera.apply(HD);
      for (const [rate, interval] of [
        [29.97, [100, 2997]],
        [7.5, [2, 15]],
        ["30000/1001", [100, 2997]],
        [30, [1, 30]],
        [fraction(2997, 100), [100, 2997]],
      ]) {
        const granted = await camera.setFrameRate(rate);
        assert.deepEqual([granted.exact, granted.interval], [true, fraction(...interval)]);
      }
      if (ctl) assert.match(await ctl("-P"), /29\.970 \(2997\/100\)/);
    });

    test("a rate that needs another format names that format, and a format of any takes it", async (t) => {
      const { camera } = await open(t);
      const { exact, granted, adjusted } = await camera.apply({ format: "YUYV", width: 1920, height: 1080, fps: 30 });
      assert.deepEqual([exact, granted.fps], [false, 5]);
      assert.equal(adjusted[0].reason, "Asked for 30 fps, the driver grants 5 fps. MJPG 1920x1080 offers 30 fps.");
      assert.equal((await camera.getFrameRate()).support, "fixed");
      const free = await camera.apply({ format: "any", fps: 30 });
      assert.deepEqual([free.exact, free.granted.format, free.granted.width], [true, "MJPG", 1920]);
    });

    test("a new format keeps the user's rate where the new mode has it", async (t) => {
      const { camera } = await open(t);
      await camera.apply({ format: "YUYV", width: 640, height: 480, fps: 15 });
      await camera.setFormat({ format: "MJPG" });
      assert.equal((await camera.getFrameRate()).fps, 15);
      await camera.setFormat(HD);
      assert.equal((await camera.getFrameRate()).fps, 60);
    });

    test("bounds without cropping are not offered as cropping", async (t) => {
      const { camera } = await open(t);
      const { cropBounds, crop, canCrop } = await camera.selections();
      assert.deepEqual([cropBounds.width, crop, canCrop], [(await camera.getFormat()).width, undefined, false]);
      assert.equal((await failure(camera.apply({ crop: { width: 100 } }))).code, "UNSUPPORTED");
      assert.equal((await camera.apply({ crop: "default" })).exact, true);
    });

    test("a control answers to its id, its name, its label and its name from before Linux 5.16", async (t) => {
      const { camera } = await open(t);
      for (const key of [0x9a0901, "0x009a0901", "10094849", "auto_exposure", "Auto Exposure", "exposure_auto"]) {
        assert.equal((await camera.getControl(key)).id, 0x9a0901);
      }
      assert.match((await failure(camera.setControl("brigthness", 1))).message, /Did you mean brightness\?/);
    });

    test("a menu skips its gaps, and takes a label or the driver's index", async (t) => {
      const { camera } = await open(t);
      assert.deepEqual((await camera.getControl("auto_exposure")).menu, [
        { index: 1, label: "Manual Mode" },
        { index: 3, label: "Aperture Priority Mode" },
      ]);
      assert.equal((await camera.setControl("auto_exposure", "manual")).value, 1);
      assert.equal((await camera.setControl("auto_exposure", 3)).value, 3);
      for (const wrong of [2, true])
        assert.match(
          (await failure(camera.setControl("auto_exposure", wrong))).message,
          /entries are 1 \(Manual Mode\), 3/,
        );
    });

    test("a manual value under its automatic mode names the blocking control", async (t) => {
      const { camera } = await open(t);
      const { blockedBy, value } = await camera.getControl("exposure_time_absolute");
      assert.equal(blockedBy, "auto_exposure");
      for (const dryRun of [false, true]) {
        const error = await failure(camera.apply({ controls: { exposure_absolute: value + 1 } }, { dryRun }));
        assert.deepEqual([error.code, error.errno], ["BLOCKED", dryRun ? undefined : "EACCES"]);
        assert.match(error.message, /while auto_exposure is on/);
      }
    });

    test("automatic modes go off before manual values, and on after them", async (t) => {
      const { camera, ctl } = await open(t);
      for (const [exposure, mode] of [
        [111, 1],
        [222, 3],
        [333, 3],
      ]) {
        const result = await camera.apply({ controls: { exposure_time_absolute: exposure, auto_exposure: mode } });
        assert.deepEqual(
          [result.exact, await values(camera, "exposure_time_absolute", "auto_exposure")],
          [true, [exposure, mode]],
        );
      }
      if (ctl) assert.match(await ctl("-C exposure_time_absolute"), /: 333/);
    });

    test("a value is rounded and clamped by the driver, and reported so", async (t) => {
      const { camera } = await open(t);
      const result = await camera.apply({ controls: { focus_auto: "off", focus_absolute: 12, brightness: 999 } });
      assert.deepEqual(result.granted.controls, { focus_automatic_continuous: 0, focus_absolute: 10, brightness: 255 });
      assert.deepEqual(result.adjusted.map(({ setting }) => setting).sort(), ["brightness", "focus_absolute"]);
    });

    test("a dry run predicts what the real one grants", async (t) => {
      const { camera } = await open(t);
      const settings = { ...HD, fps: 50, controls: { focus_auto: false, focus_absolute: 33, brightness: 999 } };
      const predicted = await camera.apply(settings, { dryRun: true });
      assert.deepEqual(await values(camera, "brightness"), [128]);
      assert.deepEqual(predicted.granted, (await camera.apply(settings)).granted);
    });

    test("a failure at the last control undoes the format, the rate and the controls before it", async (t) => {
      const { camera } = await open(t);
      await camera.setFrameRate(15);
      const before = await camera.settings();
      const controls = { brightness: 9, auto_exposure: 1, exposure_time_absolute: 77, white_balance_temperature: 3010 };
      const { code, setting, restored } = await failure(camera.apply({ ...HD, fps: 60, controls }));
      assert.deepEqual(
        { code, setting, restored },
        { code: "BLOCKED", setting: "white_balance_temperature", restored: true },
      );
      assert.deepEqual(await camera.settings(), before);
      assert.notDeepEqual(await values(camera, "exposure_time_absolute"), [77]);
    });

    test("resetting gives every control its default, the manual ones too", async (t) => {
      const { camera } = await open(t);
      await camera.apply({ controls: { gain: 9, contrast: 9, auto_exposure: 1, exposure_time_absolute: 99 } });
      await camera.resetControls(["gain"]);
      assert.deepEqual(await values(camera, "gain", "contrast"), [0, 9]);
      assert.equal((await camera.resetControls()).exact, true);
      assert.deepEqual(
        (await camera.controls()).filter((control) => control.value !== control.default),
        [],
      );
    });

    test("a watcher hears of a control, and that its manual twin is now free", async (t) => {
      const { camera, ctl } = await open(t);
      const heard = [];
      await camera.watch(({ controls = [] }) => heard.push(...controls));
      await (ctl ? ctl("-c auto_exposure=1") : camera.setControl("auto_exposure", 1));
      await until(() => heard.length >= 2);
      const summary = heard.slice(0, 2).map(({ name, blockedBy, flags }) => [name, blockedBy, flags & 0x10]);
      assert.deepEqual(summary, [
        ["auto_exposure", undefined, 0],
        ["exposure_time_absolute", undefined, 0],
      ]);
    });
  }, 180);
}
