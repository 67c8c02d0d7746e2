import { assert, suite, until } from "../support/suite.ts";
import { DESK, plug, startAgent, v4l2ctl, vivid } from "./lab/lab.ts";
import { motorWebcam } from "./lab/motors.ts";
import { ioctlsDuring } from "./lab/traffic.ts";

const lines = (entries) => entries.map((entry) => `${entry.by}: ${entry.setting} ${entry.old} > ${entry.new}`);

suite("the history and labels on real drivers", (test) => {
  test("uvcvideo: a client's changes have an author, v4l2-ctl's have none, and a replug loses nothing", async (t) => {
    const webcam = await plug(t, { ...DESK, serial: "HISTORY" });
    const agent = await startAgent(t);
    const host = await agent.connect(t, { name: "Ann" });
    const camera = await host.open(webcam.path);
    await camera.rename("Nozzle");
    await v4l2ctl(webcam.path, "-c brightness=10,gain=1 -v pixelformat=YUYV,width=640,height=480 -p 30");
    await camera.controls();
    assert.equal((await ioctlsDuring(webcam.path, () => camera.setControl("brightness", 20))).length, 4);
    await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 29.97 });
    const events = [];
    await camera.watch(({ by, controls = [] }) => events.push(...controls.map(({ name }) => `${by}: ${name}`)));
    await v4l2ctl(webcam.path, "-c brightness=30");
    await camera.setControl("gain", 2);
    await v4l2ctl(webcam.path, "-p 30");
    await camera.setControl("auto_exposure", 1);
    assert.deepEqual(
      events.filter((text) => /bright|gain/.test(text)),
      ["undefined: brightness", "Ann: gain"],
    );
    const expected = [
      "Ann: label null > Nozzle",
      "Ann: brightness 10 > 20",
      "Ann: format YUYV 640x480 > MJPG 1280x720",
      "Ann: fps 30 > 29.97",
      "undefined: brightness 20 > 30",
      "Ann: gain 1 > 2",
      "undefined: fps 29.97 > 30",
      "Ann: auto_exposure Aperture Priority Mode > Manual Mode",
    ];
    assert.deepEqual(lines(await camera.history()), expected);

    await camera.close();
    await webcam.replug();
    const again = await until(() => host.open("nozzle").catch(() => undefined));
    assert.deepEqual([again.info.path, lines(await again.history())], [webcam.path, expected]);
  });

  test("a motor's travel is one change, whoever sent it", async (t) => {
    const { path } = await motorWebcam();
    const camera = await (await (await startAgent(t)).connect(t, { name: "Ann" })).open(path);
    await camera.watch(() => {});
    const isSeenAt = (pan) =>
      camera.current.controls.some(({ name, value }) => name === "pan_absolute" && value === pan);
    await camera.setControl("pan_absolute", 180_000, { wait: true });
    await until(() => isSeenAt(180_000));
    await v4l2ctl(path, "-c pan_absolute=36000");
    await until(async () => (await camera.history()).length > 1);
    assert.deepEqual(lines(await camera.history()), [
      "Ann: pan_absolute 0 > 180000",
      "undefined: pan_absolute 180000 > 36000",
    ]);
  });

  test("vivid: inputs have names, and large values take little room", async (t) => {
    const camera = await (await (await startAgent(t)).connect(t, { name: "Ann" })).open(await vivid());
    const array = (await camera.controls()).find(({ type, elements }) => type === "u16" && elements > 100);
    await camera.setControl(
      array.id,
      array.value.map((value) => value + 1),
    );
    await camera.apply({ input: 1 });
    const [large, input] = await camera.history();
    await camera.apply({ input: 0, controls: { [array.id]: array.value } });
    assert.match(`${large.old}, ${large.new}`, /^(\d+ values \(checksum \w{8}\)(, )?){2}$/);
    assert.match(lines([input])[0], /^Ann: input Webcam.* > TV/);
  });
}, 180);
