// Simulated boards. tests/sensors and tests/pi5 have the real drivers and the kernel's own media core.

import { plugBoard } from "../support/boards/board.ts";
import { PI_4, PI_5, RKISP1 } from "../support/boards/boards.ts";
import { jetson } from "../support/boards/jetson.ts";
import { cliFor } from "../support/commands.ts";
import { openAlone, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, fraction, suite, until } from "../support/suite.ts";

async function onBoard(t, board, options?) {
  const lab = await simulate(t, [], options);
  const { paths, controller, links } = plugBoard(lab.kernel, board);
  const host = await lab.connect();
  const cameras = (await host.devices()).filter(({ kind }) => kind === "camera");
  const enabled = () => board.links.filter((_, index) => links[index].flags & 1);
  const padFormat = async (name, pad = 0) =>
    (await (await host.open(paths[name])).ioctl("VIDIOC_SUBDEV_G_FMT", { which: 1, pad })).format;
  return { ...lab, host, paths, controller, cameras, enabled, padFormat, camera: await host.open(cameras[0].id) };
}

suite("pipelines", (test) => {
  for (const [board, node] of [
    [PI_4, "unicam-image"],
    [PI_5, "rp1-cfe-csi2_ch0"],
    [RKISP1, "rkisp1_mainpath"],
  ]) {
    test(`${board.driver} has one camera, named by its sensor, with the sensor's rate and controls`, async (t) => {
      const { cameras, camera, paths, host, kernel } = await onBoard(t, board, { abi: "arm32" });
      assert.deepEqual(
        cameras.map(({ path, name }) => [path, name]),
        [[paths[node], `${board.sensor} on ${node}`]],
      );
      const [{ pixelRate, lineLength, height }] = board.modes;
      const { fps } = await camera.setFrameRate(10);
      const { value, origin } = await camera.getControl("vertical_blanking");
      assert.deepEqual([value, origin], [Math.round(pixelRate / lineLength / 10) - height, paths[board.sensor]]);
      assert.ok(Math.abs(fps - pixelRate / lineLength / (height + value)) < 1e-9);
      host.close();
      await until(() => [...Object.values(paths), "/demo/media0"].every((path) => kernel.openCount(path) === 0));
    });
  }

  test("on a Pi 5, a mode moves the links from the ISP to the raw node, and a failure or a dry run moves none", async (t) => {
    const { camera, enabled, padFormat } = await onBoard(t, PI_5);
    const state = async () => [
      enabled(),
      await padFormat("imx708"),
      await padFormat("csi2"),
      await padFormat("csi2", 1),
      await camera.settings(),
    ];
    const [before, mode] = [await state(), { format: "RGGB", width: 1536, height: 864 }];
    assert.equal((await camera.apply({ ...mode, fps: 100 }, { dryRun: true })).granted.fps, 100);
    const { code, restored } = await failure(camera.apply({ ...mode, fps: 500 }, { strict: true }));
    assert.deepEqual([code, restored, await state()], ["ADJUSTED", true, before]);

    assert.equal((await camera.apply({ ...mode, fps: 25, controls: { focus_absolute: 400 } })).exact, true);
    assert.deepEqual(enabled(), ["imx708:0 ==> csi2:0", "imx708:1 ==> csi2:1", "csi2:4 -> rp1-cfe-csi2_ch0:0"]);
    assert.equal((await padFormat("csi2", 1)).width, 28_800);
    assert.equal((await camera.rawFrames().next()).value.width, 1536);
  });

  test("the mode that the sensor has already still configures the rest, and so does a stream's start", async (t) => {
    for (const act of [
      (camera) => camera.apply({ width: 2304, height: 1296 }),
      (camera) => camera.rawFrames().next(),
    ]) {
      const { camera, padFormat } = await onBoard(t, PI_5);
      await act(camera);
      assert.equal((await padFormat("csi2")).width, 2304);
    }
  });

  test("behind an ISP, a mode and a stream are refused by its name, and nothing changes", async (t) => {
    for (const [board, node, isp] of [
      [RKISP1, "rkisp1_mainpath", "rkisp1_isp"],
      [PI_5, "rp1-cfe-fe_image0", "pisp-fe"],
    ]) {
      const { host, paths, enabled, padFormat } = await onBoard(t, board);
      const camera = await host.open(paths[node]);
      const state = async () => [enabled(), await padFormat(isp), await camera.getFormat()];
      const before = await state();
      for (const call of [() => camera.apply({ width: 1280, height: 720 }), () => camera.snapshot()]) {
        const { code, message } = await failure(call());
        assert.deepEqual([code, message.includes(`image processor ${isp}`)], ["NEEDS_PIPELINE", true], message);
      }
      assert.deepEqual(await state(), before);
    }
  });

  test("a Pi's image processors are no cameras, even where their media nodes are out of reach", async (t) => {
    const lab = await simulate(t, [
      ...["bcm2835-isp", "pispbe"].map((driverName) => ({ ...webcam(), driverName })),
      webcam(),
    ]);
    assert.deepEqual(
      (await (await lab.connect()).devices()).map(({ kind, path }) => `${kind} ${path}`),
      ["camera /demo/video2", "other /demo/video0", "other /demo/video1"],
    );
  });

  test("a sensor's own frame interval goes before its blanking", async (t) => {
    const modes = PI_4.modes.map((mode, index) => ({ ...mode, rates: index ? [30, 15, 60] : [30, 15] }));
    const { camera, url, paths } = await onBoard(t, { ...PI_4, modes });
    assert.deepEqual(
      (await camera.modes())[0].sizes.map(({ intervals }) => intervals.length),
      [2, 3],
    );
    assert.deepEqual((await camera.apply({ width: 640, height: 480, fps: 60 })).granted.interval, fraction(1, 60));
    const flags = "--set-subdev-fps fps=14 --list-subdev-frameintervals code=SRGGB10_1X10,1920x1080";
    assert.match(
      (await cliFor(t, url, TOKEN)(`-d ${paths[PI_4.sensor]} ${flags}`)).stdout,
      /second: 15.000 \(15\/1\).*0.033s \(30.000 fps\)\n.*0.067s/s,
    );
  });

  test("--device admits its camera's sub-devices and no others, and a lease covers them", async (t) => {
    const lab = await simulate(t, [], { devices: ["/demo/video1"] });
    const [own, other] = [PI_4, PI_5].map((board) => plugBoard(lab.kernel, board).paths);
    const camera = await lab.open(own["unicam-image"]);
    assert.equal((await failure(lab.open(other.imx708))).code, "NOT_FOUND");
    const sensor = await lab.open(own[PI_4.sensor]);
    await sensor.setControl("analogue_gain", 9);
    await camera.lease("holder");
    assert.equal((await failure(sensor.setControl("analogue_gain", 1))).code, "LEASED");
    assert.equal((await camera.getControl("analogue_gain")).value, 9);
    for (const name of ["MEDIA_IOC_G_TOPOLOGY", "MEDIA_IOC_SETUP_LINK", "UVCIOC_CTRL_QUERY"])
      assert.equal((await failure(camera.ioctl(name, {}))).code, "FORBIDDEN");
  });

  test("a lease outlasts the closing of a sub-device, and covers that too", async (t) => {
    const lab = await simulate(t, []);
    const { paths } = plugBoard(lab.kernel, PI_4);
    const [host, other] = [await lab.connect(), await lab.open(paths["unicam-image"])];
    const sensor = await lab.open(paths[PI_4.sensor]);
    const camera = await host.open(paths["unicam-image"]);
    await camera.lease("holder");
    await (await host.open(paths[PI_4.sensor])).close();
    assert.equal((await other.state()).lease?.name, "holder");
    assert.equal((await failure(sensor.setControl("exposure", 100))).code, "LEASED");
    await camera.close();
    assert.equal((await other.state()).lease, null);
  });

  test("a Jetson's rate is its control, in either unit, and a failure puts its override back", async (t) => {
    for (const unit of [1_000_000, 1000]) {
      const camera = await openAlone(t, jetson(unit));
      const values = async () => (await camera.controls()).map(({ value }) => value);
      assert.equal((await failure(camera.apply({ fps: 1 }, { strict: true }))).restored, true);
      assert.deepEqual(await values(), [30 * unit, 0]);
      assert.deepEqual(
        [(await camera.setFrameRate(12.5)).interval, await values()],
        [fraction(2, 25), [12.5 * unit, 1]],
      );
    }
  });
});
