// What holds for every device, simulated or real. `target.open(t)` gives a camera, and for a real one an oracle that
// reads the same device without any of our code.
import { assert, failure, fraction, suite, until } from "../support/suite.ts";

const pictureOf = ({ format, width, height }) => ({ format, width, height });

/** Rates that the current mode offers: those listed, or the ends of its range and a step inside. */
const offered = (intervals) =>
  intervals.flatMap((choice) => choice.interval ?? [choice.min, choice.max, fraction(1, 20)]);

export function deviceContract(target) {
  const { type, queue = "capture", support = "adjustable", otherMode } = target;

  suite(`contract, ${target.name}`, (test) => {
    test("getParm gives the whole struct, with the buffer type that device_caps calls for", async (t) => {
      const { camera, oracle } = await target.open(t);
      const parm = await camera.getParm();
      const names = queue === "capture" ? ["capturemode", "readbuffers"] : ["outputmode", "writebuffers"];
      assert.equal(parm.type, type);
      assert.deepEqual(Object.keys(parm[queue]), ["capability", names[0], "timeperframe", "extendedmode", names[1]]);
      const rate = await camera.getFrameRate();
      assert.deepEqual([rate.support, rate.interval], [support, parm[queue].timeperframe]);
      if (oracle) assert.deepEqual({ interval: rate.interval, buffers: parm[queue][names[1]] }, await oracle.parm());
    });

    test("the modes include the current one", async (t) => {
      const { camera, oracle } = await target.open(t);
      const [modes, format] = await Promise.all([camera.modes(), camera.getFormat()]);
      assert.ok(modes.some((entry) => entry.format === format.format));
      if (oracle) await oracle.assertModes(modes);
    });

    if (support === "adjustable") adjustableRate(test, target);
    else {
      test("a fixed rate is reported as it is, not as an error", async (t) => {
        const { camera } = await target.open(t);
        const before = await camera.getFrameRate();
        const { exact, interval, reason, support } = await camera.setFrameRate(3);
        assert.deepEqual({ exact, interval, support }, { exact: false, interval: before.interval, support: "fixed" });
        assert.match(reason, /fixed/);
      });
    }

    test("a buffer type that the device lacks is refused by the kernel, with its errno", async (t) => {
      const { camera } = await target.open(t);
      assert.equal((await failure(camera.ioctl("VIDIOC_G_PARM", { type: 11 }))).errno, "EINVAL");
    });

    test("trying a format changes nothing, and setting it gives what the try did", async (t) => {
      const { camera, oracle } = await target.open(t);
      const before = await camera.getFormat();
      const tried = await camera.tryFormat(otherMode);
      assert.deepEqual(pictureOf(tried), otherMode);
      assert.deepEqual(await camera.getFormat(), before);
      assert.deepEqual(await camera.setFormat(otherMode), tried);
      if (oracle) assert.deepEqual(await oracle.format(), { ...otherMode, planes: tried.planes });
    });

    test("a size that the device lacks is reported as adjusted, and an unknown format is refused", async (t) => {
      const { camera } = await target.open(t);
      const { exact, requested, granted, adjusted } = await camera.apply({ width: 1, height: 1 });
      assert.deepEqual([exact, requested.width, adjusted[0].setting], [false, 1, "format"]);
      assert.deepEqual(pictureOf(granted), pictureOf(await camera.getFormat()));
      assert.equal((await failure(camera.setFormat({ format: "ZZZZ" }))).code, "NOT_FOUND");
    });

    test("selections are those that the driver answers", async (t) => {
      const { camera, oracle } = await target.open(t);
      const { canCrop, canCompose, pixelAspect: _, ...rects } = await camera.selections();
      assert.deepEqual({ canCrop, canCompose }, { canCrop: false, canCompose: false, ...target.areas });
      if (oracle) assert.deepEqual(rects, await oracle.selections());
    });

    test("every control can be read, unless it is write-only", async (t) => {
      const { camera, oracle } = await target.open(t);
      const controls = await camera.controls();
      assert.deepEqual(
        controls.filter(({ value, flags }) => (value === null) !== Boolean(flags & 0x40)),
        [],
      );
      if (oracle) await oracle.assertControls(controls);
    });

    test("settings() gives what apply() takes to get back", async (t) => {
      const { camera } = await target.open(t);
      const before = await camera.settings();
      await camera.apply(otherMode);
      assert.notDeepEqual(await camera.settings(), before);
      assert.deepEqual((await camera.apply(before)).adjusted, []);
      assert.deepEqual(await camera.settings(), before);
    });

    test("a strict apply that is adjusted puts everything back", async (t) => {
      const { camera, oracle } = await target.open(t);
      const [before, seen] = [await camera.settings(), await oracle?.format()];
      const { code, setting, restored } = await failure(camera.apply({ ...otherMode, fps: 9999 }, { strict: true }));
      assert.deepEqual({ code, setting, restored }, { code: "ADJUSTED", setting: "fps", restored: true });
      assert.deepEqual([await camera.settings(), await oracle?.format()], [before, seen]);
    });

    test("a dry run predicts the format and changes nothing", async (t) => {
      const { camera } = await target.open(t);
      const before = await camera.settings();
      assert.deepEqual(pictureOf((await camera.apply(otherMode, { dryRun: true })).granted), otherMode);
      assert.deepEqual(await camera.settings(), before);
    });

    test("a watcher hears of a new format, from another program where there is one", async (t) => {
      const { camera, oracle } = await target.open(t);
      const changes = [];
      await camera.watch((change) => changes.push(change));
      await (oracle ? oracle.setFormat(otherMode) : camera.apply(otherMode));
      assert.deepEqual(pictureOf((await until(() => changes.find(({ format }) => format))).format), otherMode);
      assert.deepEqual(pictureOf(camera.current.format), otherMode);
    });
  }, 180);
}

function adjustableRate(test, target) {
  const { queue = "capture" } = target;

  test("every rate on offer is granted exactly", async (t) => {
    const { camera, oracle } = await target.open(t);
    const intervals = offered(await camera.intervals());
    assert.ok(intervals.length > 1);
    for (const interval of intervals) {
      const granted = await camera.setFrameRate({ interval });
      assert.deepEqual([granted.exact, granted.interval], [true, interval]);
      if (oracle) assert.deepEqual((await oracle.parm()).interval, interval);
    }
  });

  test("a rate that is not on offer is marked as adjusted, and strict mode restores the old one", async (t) => {
    const { camera } = await target.open(t);
    const intervals = offered(await camera.intervals());
    const granted = await camera.setFrameRate(9999);
    assert.deepEqual(
      [granted.exact, granted.fps],
      [false, Math.max(...intervals.map((each) => each.denominator / each.numerator))],
    );
    const other = intervals.find((each) => each.denominator / each.numerator !== granted.fps);
    await camera.setFrameRate({ interval: other });
    assert.equal((await failure(camera.setFrameRate(9999, { strict: true }))).code, "ADJUSTED");
    assert.deepEqual((await camera.getFrameRate()).interval, other);
  });

  test("a zero interval lets the driver choose", async (t) => {
    const { camera } = await target.open(t);
    const granted = await camera.setFrameRate(0);
    assert.ok(granted.exact && granted.fps > 0);
    assert.ok(
      (await camera.setParm({ [queue]: { timeperframe: fraction(0, 0) } }))[queue].timeperframe.denominator > 0,
    );
  });

  test("setting another field keeps the rate, and the core drops a custom mode", async (t) => {
    const { camera } = await target.open(t);
    const interval = offered(await camera.intervals()).at(-1);
    await camera.setFrameRate({ interval });
    const granted = (await camera.setParm({ [queue]: { extendedmode: 5 } }))[queue];
    assert.deepEqual([granted.timeperframe, granted.extendedmode], [interval, 0]);
  });
}
