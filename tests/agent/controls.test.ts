import { DEMO, intercepted, openAlone, refuse, simulate, webcam, withQuirks } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

const NEXT = 0xc0000000;
const names = (controls) => controls.map(({ name }) => name);

suite("controls", (test) => {
  test("each of the rarer types is set and read back whole", async (t) => {
    const camera = await (await simulate(t, undefined, { abi: "arm32" })).open(DEMO.sensor);
    const given = {
      exposure: "9999999999",
      trigger_lines: "0x80000001",
      link_frequency: "445500000",
      user_label: "é 1",
      colour_matrix: 7,
      metering_area: "64 × 48",
      calibrate: 1,
    };
    const { exact, granted } = await camera.apply({ controls: given });
    const expected = {
      exposure: 9_999_999_999,
      trigger_lines: 0x80000001,
      link_frequency: 2,
      user_label: "é 1",
      colour_matrix: Array(9).fill(7),
      metering_area: { width: 64, height: 48 },
      calibrate: 1,
    };
    assert.deepEqual([exact, granted.controls], [true, expected]);
    for (const [name, value, message] of [
      ["temperature", 1, /read-only/],
      ["user_label", "x".repeat(16), /0 to 15 bytes/],
      ["colour_matrix", [1, 2], /9 values, not 2/],
      ["colour_matrix", 65536, /does not fit/],
      ["metering_area", 5, /width and a height/],
    ]) {
      assert.match((await failure(camera.setControl(name, value))).message, message);
    }
  });

  test('"auto" turns on the automatic exposure that the camera has', async (t) => {
    for (const [menu, expected] of [
      [{ 1: "Manual Mode", 3: "Aperture Priority Mode" }, 3],
      [{ 0: "Auto Mode", 1: "Manual Mode", 3: "Aperture Priority Mode" }, 0],
    ]) {
      const controls = [{ id: 0x9a0901, name: "Auto Exposure", type: 3, max: 3, default: 1, menu }];
      const camera = await openAlone(t, webcam({ controls }));
      assert.equal((await camera.setControl("auto_exposure", "Auto")).value, expected);
    }
  });

  test("a compound of an unknown kind is carried as bytes", async (t) => {
    const camera = await openAlone(
      t,
      webcam({ controls: [{ id: 0x98f000, name: "Table", type: 0x2ff, payload: new Uint8Array(3) }] }),
    );
    assert.deepEqual((await camera.setControl("table", Uint8Array.of(1, 2, 255))).value, Uint8Array.of(1, 2, 255));
  });

  test("a kernel from before 5.16 answers to today's names", async (t) => {
    const controls = [
      { id: 0x9a090c, name: "Focus, Auto", type: 2, default: 1 },
      { id: 0x9a090a, name: "Focus (absolute)", max: 250, needs: [0x9a090c, 0] },
    ];
    const camera = await openAlone(t, webcam({ controls }));
    assert.deepEqual(
      (await camera.apply({ controls: { focus_absolute: 9, focus_automatic_continuous: 0 } })).granted.controls,
      { focus_auto: 0, focus_absolute: 9 },
    );
  });

  test("whichever errno a camera gives for a blocked value, the blocker is named", async (t) => {
    for (const errno of ["EACCES", "EILSEQ", "EINVAL", "EIO"]) {
      const camera = await openAlone(
        t,
        intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && refuse(errno)),
      );
      const error = await failure(camera.setControl("focus_absolute", 50));
      assert.deepEqual(
        [error.code, error.errno, /focus_automatic_continuous/.test(error.message)],
        ["BLOCKED", errno, true],
      );
    }
  });

  test("a vendor's own automatic mode is ordered in both directions too", async (t) => {
    const controls = [
      { id: 0x98f000, name: "Tint", max: 9, needs: [0x98f001, 0] },
      { id: 0x98f001, name: "Tint Auto", type: 2, default: 1 },
    ];
    const camera = await openAlone(t, webcam({ controls }));
    assert.equal((await camera.apply({ controls: { tint: 3, tint_auto: 0 } })).exact, true);
    assert.equal((await camera.apply({ controls: { tint_auto: 1, tint: 4 } })).exact, true);
  });

  test("controls that fail their query keep their error, and the others are listed", async (t) => {
    const broken = [0x980901, 0x98090c, 0x9a0901];
    const failing = (usual) => ({
      VIDIOC_QUERY_EXT_CTRL(query) {
        const found = usual.VIDIOC_QUERY_EXT_CTRL(query);
        return broken.includes(found.id) ? refuse("EPIPE") : found;
      },
    });
    const [healthy, camera] = [await openAlone(t, webcam()), await openAlone(t, withQuirks(webcam(), failing))];
    const controls = await camera.controls();
    assert.deepEqual(names(controls), names(await healthy.controls()));
    assert.deepEqual(
      controls.filter(({ error }) => error?.errno === "EPIPE").map(({ id }) => id),
      broken,
    );
    assert.equal((await camera.setControl("gain", 4)).value, 4);
    assert.equal((await failure(camera.setControl("contrast", 4))).errno, "EPIPE");
  });

  test("a driver that never advances the id still has its controls found", async (t) => {
    const stuck = (usual) => ({
      VIDIOC_QUERY_EXT_CTRL: ({ id }) => usual.VIDIOC_QUERY_EXT_CTRL({ id: id & NEXT ? NEXT : id }),
    });
    assert.equal((await (await openAlone(t, withQuirks(webcam(), stuck))).controls()).length, 11);
  });

  test("an endless list, and a menu of two billion entries, are cut off", async (t) => {
    const endless = () => ({
      VIDIOC_QUERY_EXT_CTRL: ({ id }) => ({ id: (id & ~NEXT) + 1, type: 4, name: "Go", flags: 0x40 }),
    });
    assert.equal((await (await openAlone(t, withQuirks(webcam(), endless))).controls()).length, 1024);
    const vast = await openAlone(
      t,
      webcam({ controls: [{ id: 0x980918, name: "Mains", type: 3, max: 2 ** 31 - 1, menu: { 0: "Off" } }] }),
    );
    assert.deepEqual((await vast.getControl("mains")).menu, [{ index: 0, label: "Off" }]);
  });

  test("a value outside its range, a step of 0, unknown flags and 64 bits are shown as they are", async (t) => {
    const controls = [
      { id: 0x980913, name: "Gain", min: 10, max: 20, step: 0, default: 999, flags: 0x80_0000 },
      { id: 0x980911, name: "Exposure", type: 5, max: 2n ** 63n - 1n, default: 2n ** 62n + 1n },
    ];
    const camera = await openAlone(t, webcam({ controls }));
    const [exposure, gain] = await camera.controls();
    assert.deepEqual(
      [gain.value, gain.step, gain.flags, exposure.value, exposure.max],
      [999, 0, 0x80_0000, 2n ** 62n + 1n, 2n ** 63n - 1n],
    );
    assert.equal((await camera.setControl("exposure", 2n ** 62n + 3n)).value, 2n ** 62n + 3n);
    assert.equal((await camera.apply(await camera.settings())).exact, true);
  });

  test("a driver that sends no control events is watched by polling", async (t) => {
    const { open } = await simulate(t, [
      withQuirks(webcam(), () => ({ VIDIOC_SUBSCRIBE_EVENT: undefined, VIDIOC_DQEVENT: undefined })),
    ]);
    const watcher = await open();
    await watcher.watch(() => {});
    await (await open()).setControl("gain", 5);
    await until(() => watcher.current.controls.find(({ name }) => name === "gain").value === 5);
  });
});
