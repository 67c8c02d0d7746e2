import { assert, failure, fraction, suite, until } from "../support/suite.ts";
import { open, v4l2ctl, vivid } from "./lab/lab.ts";
import { oracleOf } from "./lab/oracle.ts";

const rect = (left, top, width, height) => ({ left, top, width, height });

async function onVivid(t, kind?) {
  const path = await vivid(kind);
  return { camera: await open(t, path), ctl: (args) => v4l2ctl(path, args), oracle: oracleOf(path, 1) };
}

suite("vivid", (test) => {
  test("the driver's own rounding is reported", async (t) => {
    const { camera, ctl } = await onVivid(t);
    // The fastest rate differs between kernels.
    const rates = await ctl("--list-frameintervals width=640,height=360,pixelformat=YUYV");
    const fastest = Math.max(...rates.match(/[\d.]+(?= fps)/g).map(Number));
    const granted = [];
    for (const rate of [29.97, 7.5, 1000]) granted.push(await camera.setFrameRate(rate));
    assert.deepEqual(
      granted.map(({ exact, fps }) => [exact, fps]),
      [
        [false, 30],
        [false, 10],
        [false, fastest],
      ],
    );
  });

  test("a standard is set, read and sensed, and its rate is fixed", async (t) => {
    const { camera, ctl } = await onVivid(t);
    for (const [standard, id, interval] of [
      ["ntsc", "0x0000b000", fraction(1001, 30000)],
      ["PAL-I", "0x00000010", fraction(1, 25)],
    ]) {
      assert.equal((await camera.apply({ input: "S-Video", standard })).exact, true);
      assert.match(await ctl("-I -S"), new RegExp(`input : 2.*${id}`, "s"));
      assert.deepEqual(
        [(await camera.source()).standard.interval, (await camera.getFrameRate()).support],
        [interval, "fixed"],
      );
    }
    assert.ok((await camera.detect()).standards.some(({ name }) => name === "PAL-I"));
    t.after(() => ctl("-c standard_signal_mode=0"));
    await camera.setControl("standard_signal_mode", "No Signal");
    const { present, status } = await camera.detect();
    assert.deepEqual([present, status], [false, ["no_signal"]]);
  });

  test("timings are v4l2-ctl's, and a lost signal reaches watchers", async (t) => {
    const { camera, ctl } = await onVivid(t);
    await camera.apply({ input: 3, timings: "1920x1080p50" });
    assert.match(await ctl("--get-dv-timings"), /Active width: 1920.*\(50\.00 frames per second\)/s);
    const theirs = [...(await ctl("--list-dv-timings")).matchAll(/\(([\d.]+) (?:frames|fields) per second/g)].map(
      ([, rate]) => Number(rate),
    );
    assert.deepEqual(
      (await camera.listTimings()).map(({ name }) => Number(/[pi](.*)/.exec(name)[1])),
      theirs,
    );
    assert.deepEqual((await camera.detect()).timings.interval, fraction(1, 50));
    await camera.watch(() => {});
    t.after(() => ctl("-c dv_timings_signal_mode=0"));
    await ctl("-c dv_timings_signal_mode=1");
    await until(() => camera.current.source.inputs[3].status.includes("no_signal"));
    assert.equal((await camera.detect()).timings, null);
  });

  for (const kind of ["capture", "multiplanar"]) {
    test(`cropping and scaling down work on the ${kind} node`, async (t) => {
      const { camera, ctl } = await onVivid(t, kind);
      const half = { width: 360, height: 288, field: 4, crop: "default", compose: rect(0, 0, 360, 288) };
      await camera.apply({ input: 1, standard: "PAL", ...half });
      assert.deepEqual(await camera.scaling(), {
        horizontal: 0.5,
        vertical: 0.5,
        pixelAspect: 54 / 59,
        display: { width: 393, height: 288 },
      });
      assert.equal((await camera.apply({ crop: rect(40, 20, 600, 400) })).exact, true);
      assert.match(await ctl("--get-selection target=crop"), /Left 40, Top 20, Width 600, Height 400/);
      assert.equal(
        (await failure(camera.setSelection("crop", rect(0, 0, 9000, 9000), { atLeast: true }))).errno,
        "ERANGE",
      );
      await camera.ioctl("VIDIOC_S_CROP", { type: 1, c: rect(0, 0, 500, 300) });
      assert.match(await ctl("--get-selection target=crop"), /Width 500, Height 300/);
      await camera.apply({ crop: "default" });
      assert.match(await ctl("--get-selection target=crop"), /Left 0, Top 0, Width 720, Height 576/);
    });
  }

  test("an output and its area are selected", async (t) => {
    const { camera, ctl } = await onVivid(t, "output");
    assert.equal((await camera.apply({ output: "HDMI", compose: rect(100, 50, 640, 360) })).exact, true);
    assert.match(
      await ctl("-O --get-selection-output target=compose"),
      /output: 1.*Left 100, Top 50, Width 640, Height 360/s,
    );
  });

  test("a control of every type is written, confirmed by v4l2-ctl, and reset", async (t) => {
    const { camera, ctl } = await onVivid(t);
    const controls = {
      boolean: false,
      integer_32_bits: -(2 ** 31),
      integer_64_bits: 2n ** 63n - 1n,
      menu: "Menu Item 4",
      integer_menu: "13",
      bitmask: 0x80400000,
      button: 1,
      string: "ab",
      u32_1_element_array: [131072],
      u16_8x16_matrix: Array.from({ length: 128 }, (_, index) => 16 + index),
      u8_2x3x4x5_array: 17,
      u32_dynamic_array: [11, 22, 33],
      area: { width: 3, height: 4 },
    };
    assert.deepEqual((await camera.apply({ controls })).adjusted, []);
    const readable = Object.keys(controls).filter((name) => name !== "button");
    const seen = (await Promise.all(readable.map((name) => ctl(`-C ${name}`)))).join("\n");
    for (const line of [
      /boolean: 0/,
      /32_bits: -2147483648/,
      /64_bits: 9223372036854775807/,
      /^menu: 4/m,
      /integer_menu: 6/,
      /bitmask: -2143289344/,
      /'ab'/,
      /131072/,
      /142, +143/,
      /17, +17/,
      /11, +22, +33/,
      /3x4/,
    ]) {
      assert.match(seen, line);
    }
    const { granted } = await camera.resetControls(["u32_dynamic_array", "string", "area", "bitmask"]);
    assert.deepEqual(granted.controls, {
      u32_dynamic_array: [50, 50, 50],
      string: "  ",
      area: { width: 1000, height: 2000 },
      bitmask: 0x80002000,
    });
    assert.equal((await camera.getControl("test_pattern")).group, "Vivid Controls");
  });

  test("every array of numbers holds its least and greatest values", async (t) => {
    const { camera, oracle } = await onVivid(t);
    const arrays = (await camera.controls()).filter(({ dims }) => dims.length);
    assert.ok(arrays.length >= 5);
    for (const control of arrays) {
      const { name, min, max, elements } = control;
      const value = Array.from({ length: elements }, (_, index) => (index % 2 ? max : min));
      await camera.apply({ controls: { [name]: value } });
      assert.deepEqual([await oracle.array(control), (await camera.getControl(name)).value], [value, value], name);
    }
  });

  test("a failed apply restores the input, and the controls and rate that switching it reset", async (t) => {
    const { camera } = await onVivid(t);
    await camera.apply({ fps: 15, controls: { brightness: 33 } });
    const before = await camera.settings();
    const error = await failure(
      camera.apply({ input: 1, standard: "SECAM", crop: rect(0, 0, 5, 5) }, { strict: true }),
    );
    assert.deepEqual([error.code, error.setting, error.restored], ["ADJUSTED", "crop", true]);
    assert.deepEqual(await camera.settings(), before);
  });

  test("a write through G_CTRL or S_CTRL cannot pass a pointer to a payload control", async (t) => {
    const { camera } = await onVivid(t);
    const { id } = await camera.getControl("string");
    for (const name of ["VIDIOC_G_CTRL", "VIDIOC_S_CTRL"])
      assert.equal((await failure(camera.ioctl(name, { id, value: 0x1000 }))).errno, "EINVAL");
  });
}, 180);
