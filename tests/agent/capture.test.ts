import { Meter } from "#built/agent/capture/meter";
import { assertColours, bars, barsIn, GREY_BARS } from "../support/bars.ts";
import { rawClient } from "../support/raw-client.ts";
import {
  DEMO,
  discreteSize,
  formatModes,
  grabber,
  intercepted,
  openAlone,
  refuse,
  simulate,
  TOKEN,
  webcam,
  withQuirks,
} from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

suite("capture", (test) => {
  test("single- and multi-planar frames arrive as JPEGs of the bars", async (t) => {
    const { open } = await simulate(t, undefined, { abi: "arm32-time64" });
    for (const [path, format, expected] of [
      [DEMO.grabber, "UYVY", bars()],
      [DEMO.sensor, "NV12", bars()],
      [DEMO.sensor, "NM12", bars()],
      [DEMO.sensor, "GREY", GREY_BARS],
    ]) {
      const camera = await open(path);
      await camera.setFormat({ format });
      assertColours(await barsIn(await camera.snapshot()), expected);
    }
  });

  test("a device with only read() is read", async (t) => {
    const camera = await openAlone(t, { ...grabber(), deviceCaps: 0x1000001 });
    assertColours(await barsIn(await camera.snapshot()), bars());
  });

  test("one capture feeds every viewer, each at its own size, and ends with the last", async (t) => {
    let starts = 0;
    const { open, kernel } = await simulate(t, [
      intercepted(webcam(), (name) => name === "VIDIOC_STREAMON" && starts++),
    ]);
    const viewers = [viewing(t, await open()), viewing(t, await open(), { width: 100 })];
    await until(() => viewers.every(({ frames }) => frames.length > 2));
    assert.deepEqual([starts, viewers.map(({ frames }) => frames[0].width)], [1, [640, 160]]);
    await viewers[0].stop();
    await viewers[1].more();
    await viewers[1].stop();
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });

  test("a slow viewer skips frames, and holds up neither a fast one nor a control call", async (t) => {
    const { open } = await simulate(t);
    const camera = await open();
    const slow = camera.frames();
    t.after(() => slow.return());
    await slow.next();
    const fast = viewing(t, await open());
    await until(() => fast.frames.length > 20);
    assert.equal((await camera.setControl("gain", 3)).value, 3);
    await slow.next();
    assert.ok((await slow.next()).value.sequence > 20);
  });

  test("a new format or rate pauses our preview and resumes it; a control does not", async (t) => {
    let starts = 0;
    const camera = await openAlone(
      t,
      intercepted(webcam(), (name) => name === "VIDIOC_STREAMON" && starts++),
    );
    const viewer = viewing(t, camera);
    await viewer.more();
    await camera.setControl("gain", 1);
    await camera.apply(await camera.settings());
    await viewer.more();
    assert.equal(starts, 1);
    assert.equal((await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 60 })).exact, true);
    await until(() => viewer.frames.at(-1).width === 1280);
    assert.equal((await camera.setFrameRate(30)).exact, true);
    assert.deepEqual([Math.round((await camera.measure({ seconds: 0.2 })).granted), starts], [30, 3]);
  });

  test("a preview resumes after a change of format that fails", async (t) => {
    const failing = intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && refuse("EIO"));
    const camera = await openAlone(t, failing);
    const viewer = viewing(t, camera);
    await viewer.more();
    assert.equal((await failure(camera.apply({ width: 320, height: 240, controls: { gain: 1 } }))).restored, true);
    await until(() => /paused starting settling/.test(viewer.story()), 10);
    assert.equal((await viewer.more()).width, 640);
  });

  test("a camera that is plugged in again gives pictures to the handle that was open", async (t) => {
    const { open, kernel } = await simulate(t, [webcam()]);
    const camera = await open();
    kernel.unplug(DEMO.webcam);
    kernel.plug(webcam());
    await until(() => camera.getParm());
    assertColours(await barsIn(await camera.snapshot()), bars());
  });

  test("a format without a picture is still measured", async (t) => {
    const camera = await openAlone(t, webcam({ modes: [formatModes("H264", [discreteSize(64, 64, [20])])] }));
    const viewer = viewing(t, camera);
    assert.deepEqual(
      [(await viewer.more()).jpeg, Math.round((await camera.measure({ seconds: 0.3 })).fps)],
      [null, 20],
    );
    assert.match((await failure(camera.snapshot())).message, /cannot make a picture of H264/);
  });

  test("a long exposure is named as the cause of a low rate, and its fix works", async (t) => {
    for (const [controls, fps, message] of [
      [{ auto_exposure: 1, exposure_time_absolute: 600 }, 17, /Exposure is 60 ms/],
      [{ exposure_dynamic_framerate: 1 }, 15, /exposure_dynamic_framerate/],
    ]) {
      const camera = await openAlone(t, webcam());
      await camera.apply({ format: "MJPG", fps: 30, controls });
      const progress = [];
      const slow = await camera.measure({ seconds: 0.8, onProgress: (delivery) => progress.push(delivery) });
      assert.deepEqual(
        [Math.round(slow.fps), slow.granted, slow.shortfall.cause, progress.length > 0],
        [fps, 30, "exposure", true],
      );
      assert.match(slow.shortfall.message, message);
      await camera.apply(slow.shortfall.fix.settings);
      assert.equal((await camera.measure({ seconds: 0.5 })).shortfall, undefined);
    }
  });

  test("a measurement that is aborted frees the camera at once", async (t) => {
    const { open, kernel } = await simulate(t);
    const abort = new AbortController();
    const error = await failure(
      (await open()).measure({ seconds: 600, signal: abort.signal, onProgress: () => abort.abort() }),
    );
    assert.deepEqual([error.code, kernel.openCount(DEMO.webcam)], ["CANCELLED", 0]);
  });

  test("short and flagged frames are dropped and counted", async (t) => {
    const damaging = (usual) => ({
      VIDIOC_DQBUF(buffer, call) {
        const frame = usual.VIDIOC_DQBUF(buffer, call);
        return { ...frame, ...[{}, { flags: 0x40 }, { bytesused: frame.bytesused - 1 }][frame.sequence % 3] };
      },
    });
    const camera = await openAlone(t, withQuirks(webcam(), damaging));
    const viewer = viewing(t, camera);
    const { fps, damaged, shortfall } = await camera.measure({ seconds: 0.6 });
    assert.deepEqual(
      [Math.round(fps), damaged >= 10, shortfall.cause, shortfall.fix.settings.format],
      [10, true, "loss", "MJPG"],
    );
    assert.deepEqual([...new Set(viewer.frames.map(({ sequence }) => sequence % 3))], [0]);
  });

  test("the meter's figures are those of its timestamps, across a wrap of the sequence", async () => {
    const [meter, mode] = [new Meter(undefined, 0.4), {}];
    for (const [sequence, timestamp] of [
      [2 ** 32 - 2, 5],
      [2 ** 32 - 1, 5.125],
      [2, 5.5],
    ])
      meter.receive({ index: 9, mode, sequence, timestamp, damaged: false });
    assert.deepEqual(await meter.result, { fps: 4, jitterMs: 125, frames: 2, seconds: 0.5, dropped: 2, damaged: 0 });
  });

  test("a refused start is explained once, and not tried again", async (t) => {
    for (const [errno, more, code, message] of [
      ["ENOSPC", {}, "BANDWIDTH", /USB bandwidth.*MJPG 640x480/],
      ["EINVAL", { deviceCaps: 0x24000001 }, "NEEDS_PIPELINE", /libcamera/],
      ["EPIPE", { bus: "platform:csi" }, "NEEDS_PIPELINE", /libcamera/],
    ]) {
      let starts = 0;
      const { open, kernel } = await simulate(t, [
        { ...intercepted(webcam(), (name) => name === "VIDIOC_STREAMON" && ++starts && refuse(errno)), ...more },
      ]);
      const error = await failure((await open()).snapshot());
      await sleep(100);
      assert.deepEqual([error.code, error.errno, starts, kernel.openCount(DEMO.webcam)], [code, errno, 1, 0]);
      assert.match(error.message, message);
    }
  });

  test("a first frame that takes seconds is waited for", async (t) => {
    const ready = Date.now() + 2500;
    const late = intercepted(
      webcam(),
      async (name) => name === "VIDIOC_DQBUF" && Date.now() < ready && ((await sleep(50)) ?? refuse("EAGAIN")),
    );
    assertColours(await barsIn(await (await openAlone(t, late)).snapshot()), bars());
  });

  test("unplugging ends the frames with a clear error, and a viewer that leaves or stops asking frees the camera", async (t) => {
    const { open, kernel, url } = await simulate(t);
    const [leaving, idle] = [await rawClient(t, url, TOKEN), await rawClient(t, url, TOKEN)];
    await leaving.request("nextFrame", { handle: await leaving.open(DEMO.grabber), viewer: 1 });
    await idle.request("nextFrame", { handle: await idle.open(DEMO.sensor), viewer: 1 });
    leaving.socket.terminate();
    const viewer = viewing(t, await open());
    await viewer.more();
    kernel.unplug(DEMO.webcam);
    assert.equal((await viewer.ended).code, "DEVICE_GONE");
    await until(() => kernel.openCount(DEMO.grabber) + kernel.openCount(DEMO.sensor) === 0);
  });
});
