// The kernel's own imx219, ov5647 and vimc, with v4l2-ctl, media-ctl and libcamera as witnesses.
import { attempt, background, exec, sharedAgent, streamer, TOKEN, v4l2ctl } from "../kernel/lab/lab.ts";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { button, field, openPage, sees } from "../support/browser.ts";
import { cliFor } from "../support/commands.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "sensors";

let loaded: Promise<unknown>;

/** The agent runs first, so that it meets each video node before its media node and its sensor. */
async function cameraOf(t, name) {
  const host = await (await sharedAgent()).connect(t);
  loaded ??= exec("for module in csi_imx219 csi_ov5647 imx219 ov5647 vimc; do busybox insmod /run/$module.ko; done");
  await loaded;
  const info = await until(
    async () => (await host.devices()).find(({ kind, sensor }) => kind === "camera" && sensor?.name.startsWith(name)),
    90,
  );
  const graph = () =>
    exec(`media-ctl -d ${info.sensor.controller} -p; v4l2-ctl -d ${info.path} -V; v4l2-ctl -d ${info.sensor.path} -l`);
  return { host, info, graph, camera: await host.open(info.id), onSensor: (args) => v4l2ctl(info.sensor.path, args) };
}

/** From the timestamps and sequence numbers of the frames that v4l2-ctl gets. */
async function deliveredRate(path) {
  const frames = [
    ...(await v4l2ctl(path, "--stream-mmap --stream-count=6 --verbose")).matchAll(/seq: +(\d+).* ts: ([\d.]+)/g),
  ];
  const [first, last] = [frames[0], frames.at(-1)];
  return (last[1] - first[1]) / (last[2] - first[2]);
}

const assertNear = (actual, expected) =>
  assert.ok(Math.abs(actual / expected - 1) < 0.005, `${actual} is not ${expected}`);

suite("sensors on real drivers", (test) => {
  for (const name of ["imx219", "ov5647"]) {
    test(`${name}: each size has the rates that it reaches, and one apply makes v4l2-ctl stream at the rate granted`, async (t) => {
      const { camera, info, onSensor } = await cameraOf(t, name);
      const [{ sizes }] = await camera.modes();
      assert.equal(sizes.length, 4);
      for (const { width, height, intervals } of [sizes[3], sizes[1]]) {
        const { granted } = await camera.apply({ width, height, fps: 1000 });
        assert.deepEqual([granted.width, granted.interval], [width, intervals[0].min]);
        assertNear(await deliveredRate(info.path), granted.fps);
      }
      await camera.apply({ fps: 10, controls: { exposure: 900 } });
      const { granted, adjusted } = await camera.apply({ width: 640, height: 480, fps: 30 });
      assert.deepEqual(
        [adjusted.filter(({ setting }) => setting !== "fps"), await onSensor("-C exposure")],
        [[], "exposure: 900"],
      );
      assertNear(granted.fps, 30);
      assertNear(await deliveredRate(info.path), granted.fps);
      const [across, down, pixels] = await onSensor("-C horizontal_blanking,vertical_blanking,pixel_rate").then(
        (text) =>
          ["horizontal_blanking", "vertical_blanking", "pixel_rate"].map((each) =>
            Number(new RegExp(`${each}: (\\d+)`).exec(text)[1]),
          ),
      );
      assert.equal(
        BigInt(granted.interval.numerator) * BigInt(pixels),
        BigInt(granted.interval.denominator) * BigInt((640 + across) * (480 + down)),
      );
      assert.equal((await camera.snapshot({ skip: 0 }))[1], 0xd8);
    });
  }

  test("a dry run, a refusal and a program that streams each leave the pipeline as it was, even one that does not agree", async (t) => {
    const { camera, info, graph, onSensor } = await cameraOf(t, "imx219");
    await onSensor("--set-subdev-fmt width=1920,height=1080");
    await onSensor("-c vertical_blanking=2000");
    await onSensor("-c exposure=3000");
    const before = await graph();
    assert.equal((await camera.getFormat()).width, 1920);
    assert.equal((await camera.apply({ width: 1640, height: 1232, fps: 20 }, { dryRun: true })).exact, true);
    for (const settings of [{ format: "RGGB", width: 640, height: 480, fps: 999 }, { fps: 40 }]) {
      const { code, restored } = await failure(camera.apply(settings, { strict: true }));
      assert.deepEqual([code, restored, await graph()], ["ADJUSTED", true, before]);
    }
    assert.match((await camera.setFrameRate(40)).reason, /cut exposure from 3000 to 1319 lines/);

    await camera.apply({ width: 640, height: 480, fps: 10 });
    await streamer(t, info.path);
    const streaming = await graph();
    assert.match((await failure(camera.apply({ width: 1920, height: 1080 }))).message, /held by v4l2-ctl/);
    assert.equal(await graph(), streaming);
    assert.equal((await camera.setFrameRate(5)).exact, true);
  });

  test("the sensor's controls have events, a flip keeps the pipeline whole, and a profile brings all of it back", async (t) => {
    const { camera, info, graph, onSensor } = await cameraOf(t, "imx219");
    await camera.apply({ format: "RG10", width: 640, height: 480, fps: 30 });
    await camera.watch(() => {});
    await onSensor("-c analogue_gain=77,vertical_blanking=4810");
    await until(
      () =>
        camera.current.controls.some(({ name, value }) => name === "analogue_gain" && value === 77) &&
        camera.current.frameRate.fps < 10.1,
    );
    await camera.setControl("horizontal_flip", 1);
    assert.equal((await camera.getFormat()).format, "BA10");
    assertNear(await deliveredRate(info.path), 10);
    await camera.setControl("exposure", 5000);
    await camera.profiles.save("slow");
    const saved = await graph();
    await camera.apply({
      format: "RG10",
      width: 1920,
      height: 1080,
      fps: 30,
      controls: { horizontal_flip: 0, analogue_gain: 0 },
    });
    assert.deepEqual([(await camera.profiles.apply("slow")).adjusted, await graph()], [[], saved]);
    await camera.setControl("horizontal_flip", 0);
  });

  test("vimc has a camera for each sensor, with its lens, and a true picture raw and through the debayer and the scaler", async (t) => {
    const { camera, host, info, graph } = await cameraOf(t, "Sensor A");
    const nodes = (await host.devices()).filter(({ driver }) => driver === "vimc");
    assert.deepEqual(
      nodes.map(({ kind, sensor }) => `${kind} ${sensor.name}`),
      ["camera Sensor A", "camera Sensor B", "other Sensor A"],
    );
    const { origin } = await camera.getControl("focus_absolute");
    await camera.setControl("focus_absolute", 300);
    assert.deepEqual(
      [origin === info.sensor.path, await v4l2ctl(origin, "-C focus_absolute")],
      [false, "focus_absolute: 300"],
    );
    const [scaled, before] = [await host.open(nodes[2].path), await graph()];
    assert.equal((await failure(camera.apply({ width: 321, height: 241 }, { strict: true }))).restored, true);
    assert.equal(await graph(), before);
    for (const [each, format] of [
      [camera, "GRBG"],
      [scaled, "RGB3"],
    ]) {
      assert.equal((await each.apply({ format, width: 320, height: 240 })).exact, true);
      assertColours(await barsIn(await each.snapshot({ skip: 1 })), bars(191), 8, format);
    }
  });

  test("the page shows a sensor's picture and controls", async (t) => {
    const { camera, info, onSensor } = await cameraOf(t, "ov5647");
    await camera.apply({ width: 640, height: 480, fps: 5 });
    const page = await openPage(t, `${(await sharedAgent()).url}#token=${TOKEN}&device=${info.id}`);
    await field(page, "Analogue gain, as a number").fill("100");
    await page.keyboard.press("Enter");
    await until(async () => /: 100/.test(await onSensor("-C analogue_gain")));
    await button(page, "Start preview").click();
    await sees(page, "Sharpness");
    await sees(page, `Sensor at ${info.sensor.path}`);
    await button(page, "Undo Analogue gain").click();
    await until(async () => !/: 100/.test(await onSensor("-C analogue_gain")));
    await button(page, "Copy as v4l2-ctl command").click();
    assert.match(await field(page, "v4l2-ctl command").inputValue(), /^v4l2-remote -d .*width=640.*analogue_gain=/s);
    assert.deepEqual(page.problems, []);
  });

  test("the sub-device flags print what v4l2-ctl does", async (t) => {
    const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
    const [imx219, vimc] = [
      (await cameraOf(t, "imx219")).info.sensor.path,
      (await cameraOf(t, "Sensor B")).info.sensor.path,
    ];
    const scaler = await exec(`media-ctl -d ${(await cameraOf(t, "Sensor B")).info.sensor.controller} -e Scaler`);
    for (const [path, flags] of [
      [
        imx219,
        "--get-subdev-fmt 0 --get-subdev-selection target=crop_bounds --list-subdev-mbus-codes 0 --list-subdev-framesizes pad=0,code=0x300f",
      ],
      [imx219, "--try-subdev-fmt pad=0,width=1600,height=1200,code=0x3014"],
      [imx219, "--set-subdev-fmt pad=0,width=1920,height=1080 --get-subdev-fmt 0"],
      [imx219, "-c analogue_gain=5 -L"],
      [vimc, "--set-subdev-fmt pad=0,code=0x2008,colorspace=rec709 --get-subdev-fmt 0 --list-subdev-mbus-codes 0"],
      [scaler, "--set-subdev-selection pad=0,target=crop,width=100,height=80 --get-subdev-selection pad=0,target=crop"],
      [scaler, "--try-subdev-selection pad=0,target=crop,left=8,width=64,height=48"],
    ]) {
      const ours = await cli(`-d ${path} ${flags}`);
      const theirs = (await v4l2ctl(path, flags)).replace(/^(Note|Normally).*\n/gm, "");
      assert.equal(ours.stdout.trim() + ours.stderr, theirs.trim(), flags);
    }
  });

  test("while libcamera has the camera, its mode is reported, and what would break it is refused by its name", async (t) => {
    const { camera, info, graph, host } = await cameraOf(t, "Sensor B");
    await exec(
      `mkdir -p /run/udev/data; for node in /sys/class/video4linux/* /sys/bus/media/devices/*; do echo I:1 >/run/udev/data/c$(<$node/dev); done`,
    );
    const cam = await background(t, "stdbuf -oL cam -c 1 -s width=480,height=360 -C");
    await cam.printed(/seq:/);
    const before = await graph();
    const [, width] = /Width\/Height +: (\d+)/.exec(await v4l2ctl(info.sensor.path, "--get-subdev-fmt 0"));
    assert.equal((await camera.getFormat()).width, Number(width));
    const sensor = await host.open(info.sensor.path);
    for (const call of [
      () => camera.apply({ width: 320, height: 200 }),
      () => camera.apply({ width: 320, height: 200 }, { dryRun: true }),
      () => camera.setControl("horizontal_flip", 1),
      () => camera.snapshot(),
      () => sensor.ioctl("VIDIOC_SUBDEV_S_FMT", { which: 1 }),
    ]) {
      const { code, message } = await failure(call());
      assert.deepEqual(
        [code, message.includes(`cam (pid ${cam.pid})`), /not be put back/.test(message)],
        ["BUSY", true, false],
        message,
      );
    }
    assert.deepEqual([await graph(), await cam.isRunning()], [before, true]);
    assert.equal((await camera.setControl("contrast", 100)).exact, true);
    assert.doesNotMatch((await attempt("cat /proc/locks")).output, new RegExp(` ${(await sharedAgent()).pid} `));
    await cam.stop();
    assert.equal((await camera.apply({ width: 320, height: 200 })).exact, true);
  });
}, 300);
