import { DEMO, gate, grabber, intercepted, openAlone, refuse, simulate, webcam } from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";

const HD = { format: "MJPG", width: 1280, height: 720 };
const isWrite = (name) => name.startsWith("VIDIOC_S_");

suite("apply", (test) => {
  test("the order is input, standard, format, crop, interval, controls, however the settings are written", async (t) => {
    const writes = [];
    const camera = await openAlone(
      t,
      intercepted(grabber(), (name, { type }) => isWrite(name) && type !== 0 && writes.push(name.slice(9))),
    );
    await camera.apply({
      controls: { hue: 3 },
      fps: "15000/1001",
      crop: { left: 8 },
      width: 352,
      standard: "NTSC",
      input: 1,
    });
    assert.deepEqual(writes, ["INPUT", "STD", "FMT", "SELECTION", "PARM", "EXT_CTRLS"]);
  });

  test("a wrong name, value or key is refused before anything is written", async (t) => {
    const writes = [];
    const camera = await openAlone(
      t,
      intercepted(webcam(), (name) => isWrite(name) && writes.push(name)),
    );
    for (const [settings, message] of [
      [{ controls: { nope: 1 } }, /no control "nope"/],
      [{ controls: { gain: 1.5 } }, /gain takes a whole number from 0 to 255, not 1.5/],
      [{ controls: { gain: 2 ** 32 + 5 } }, /does not fit gain/],
      [{ controls: { auto_exposure: "sideways" } }, /no auto_exposure entry "sideways"/],
      [{ controls: { focus_auto: 0, focus_automatic_continuous: 1 } }, /given twice/],
      [{ fps: "quick" }, /not a frame rate/],
      [{ widht: 3 }, /settings.widht is not known. Did you mean width\?/],
      [{ crop: { width: -3 } }, /settings.crop.width must be an integer from 0 to 4294967295, not -3/],
    ]) {
      assert.match((await failure(camera.apply({ ...HD, ...settings }))).message, message);
    }
    assert.deepEqual(writes, []);
  });

  test("a restore that fails too says what is left changed", async (t) => {
    let formatWrites = 0;
    const device = intercepted(
      webcam(),
      (name) => (name === "VIDIOC_S_EXT_CTRLS" || (name === "VIDIOC_S_FMT" && formatWrites++)) && refuse("EIO"),
    );
    const { code, errno, setting, restored, message } = await failure(
      (await openAlone(t, device)).apply({ ...HD, controls: { gain: 5 } }),
    );
    assert.deepEqual(
      { code, errno, setting, restored },
      { code: "KERNEL", errno: "EIO", setting: "gain", restored: false },
    );
    assert.match(message, /could not be put back: format\.$/);
  });

  test("a partial apply goes on past what fails", async (t) => {
    const camera = await openAlone(t, webcam());
    const { exact, granted, failed } = await camera.apply(
      { format: "H264", controls: { zoom: 1, gain: 5 } },
      { partial: true },
    );
    assert.deepEqual(
      [exact, granted, failed.map(({ setting }) => setting)],
      [false, { controls: { gain: 5 } }, ["format", "zoom"]],
    );
  });

  test("two clients' applies never interleave", async (t) => {
    const files = [];
    const slow = intercepted(webcam(), async (name, _, { file }) => isWrite(name) && files.push(file) && sleep(5));
    const { open } = await simulate(t, [slow]);
    const cameras = [await open(), await open()];
    const results = await Promise.all([
      cameras[0].apply({ ...HD, fps: 30, controls: { gain: 1, contrast: 1 } }),
      cameras[1].apply({ format: "YUYV", width: 320, height: 240, fps: 15, controls: { gain: 2, contrast: 2 } }),
    ]);
    assert.deepEqual(
      results.map(({ exact }) => exact),
      [true, true],
    );
    assert.deepEqual(
      files.map((file) => files.indexOf(file)),
      [0, 0, 0, 0, 4, 4, 4, 4],
    );
  });

  test("a client that leaves midway leaves the whole change, and no descriptor", async (t) => {
    const door = gate();
    const { connect, open, kernel } = await simulate(t, [
      intercepted(webcam(), (name) => name === "VIDIOC_S_FMT" && door.pass()),
    ]);
    const host = await connect();
    door.shut();
    const applying = failure((await host.open(DEMO.webcam)).apply({ ...HD, fps: 30, controls: { gain: 7 } }));
    await until(() => door.waiting);
    host.close();
    assert.equal((await applying).outcomeUnknown, true);
    door.open();
    const { width, fps, controls } = await (await open()).settings();
    assert.deepEqual([width, fps, controls.gain], [1280, "30", 7]);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });

  test("slider writes merge behind a slow camera, the last wins, and none overtakes another kind of call", async (t) => {
    const door = gate();
    let writes = 0;
    const camera = await openAlone(
      t,
      intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && ++writes && door.pass()),
    );
    await camera.watch(() => {});
    door.shut();
    const first = camera.setControl("gain", 1);
    await until(() => door.waiting);
    const dragged = Array.from({ length: 50 }, (_, step) => [
      camera.setControl("gain", step + 2),
      camera.setControl("contrast", step),
    ]).flat();
    const between = camera.getControl("gain");
    const last = camera.setControl("gain", 200);
    await camera.release();
    door.open();
    assert.deepEqual(
      (await Promise.all([first, dragged[0], dragged[1], between, last])).map(({ value }) => value),
      [1, 51, 49, 51, 200],
    );
    assert.equal(writes, 4);
  });

  test("a thread that is slow to start is not taken for a hung camera", async (t) => {
    const { kernel, open } = await simulate(t, [webcam()], { stallMs: 300 });
    const camera = await open();
    const [started, openFile] = [sleep(900), kernel.open.bind(kernel)];
    kernel.ready = () => started;
    kernel.open = (node) => started.then(() => openFile(node));
    assert.equal((await camera.setFrameRate(15)).exact, true);
  });

  test("a hung camera times out clearly, holds up no other, runs nothing late, and recovers", async (t) => {
    const door = gate();
    const hanging = intercepted(webcam({ serial: "H" }), () => door.pass());
    const host = await (await simulate(t, [hanging, webcam({ port: "2" })], { stallMs: 300 })).connect();
    const [hung, healthy] = [await host.open("/demo/video0"), await host.open("/demo/video1")];
    door.shut();
    const [running, queued] = [failure(hung.setFrameRate(15)), failure(hung.setControl("gain", 9))];
    assert.deepEqual([(await healthy.setFrameRate(15)).fps, (await host.devices()).length], [15, 2]);
    const errors = [await running, await queued, await failure(hung.getParm())];
    assert.deepEqual(
      errors.map(({ code, outcomeUnknown }) => [code, outcomeUnknown]),
      [
        ["TIMEOUT", true],
        ["TIMEOUT", undefined],
        ["TIMEOUT", undefined],
      ],
    );
    door.open();
    assert.deepEqual([(await hung.getFrameRate()).fps, (await hung.getControl("gain")).value], [15, 0]);
  });
});
