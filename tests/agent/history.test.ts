import { spawnSync } from "node:child_process";
import { closeSync, fstatSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { History } from "#built/agent/devices/history";
import { loadCodec } from "#built/codec-as/index";
import { motorWebcam } from "../support/motor-webcam.ts";
import { DEMO, simulate, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, fraction, scratchFolder, suite, until } from "../support/suite.ts";

const { ioctls } = await loadCodec("lp64");
const BRIGHTNESS = 0x980900;

const lines = (entries) => entries.map((entry) => `${entry.by}: ${entry.setting} ${entry.old} > ${entry.new}`);

/** `news` gives the entries since it was last called. */
async function rig(t, device = webcam()) {
  const lab = await simulate(t, [device]);
  const main = await lab.connect({ name: "Admin" });
  const { token } = await main.tokens.create({ name: "Ann", role: "control" });
  const camera = await lab.open(DEMO.webcam, { token, name: "not Ann" });
  let seen = 0;
  async function news() {
    const fresh = (await camera.history()).slice(seen);
    seen += fresh.length;
    return lines(fresh);
  }
  async function otherProgram(id, value) {
    const file = await lab.kernel.open((await lab.kernel.list())[0]);
    await file.ioctl(ioctls.VIDIOC_S_CTRL.request, ioctls.VIDIOC_S_CTRL.encode({ id, value }));
    await file.close();
  }
  return { ...lab, main, camera, news, otherProgram };
}

suite("the history", (test) => {
  for (const isWatched of [false, true])
    test(`every way of writing appears once, with ${isWatched ? "someone" : "nobody"} watching`, async (t) => {
      const { camera, news } = await rig(t);
      if (isWatched) await camera.watch(() => {});
      const start = Date.now();
      await camera.profiles.save("start");
      await camera.setControl("brightness", 999);
      await camera.ioctl("VIDIOC_S_CTRL", { id: BRIGHTNESS, value: 7 });
      await camera.resetControls();
      assert.deepEqual(
        await news(),
        ["128 > 255", "255 > 7", "7 > 128"].map((text) => `Ann: brightness ${text}`),
      );
      await camera.setFrameRate(15);
      await camera.setParm({ capture: { timeperframe: fraction(1, 30) } });
      await camera.ioctl("VIDIOC_S_PARM", { type: 1, capture: { timeperframe: fraction(1, 15) } });
      assert.deepEqual(await news(), ["Ann: fps 30 > 15", "Ann: fps 15 > 30", "Ann: fps 30 > 15"]);
      await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 60, controls: { auto_exposure: 1 } });
      assert.deepEqual(await news(), [
        "Ann: format YUYV 640x480 > MJPG 1280x720",
        "Ann: fps 15 > 60",
        "Ann: auto_exposure Aperture Priority Mode > Manual Mode",
      ]);
      await camera.profiles.apply("start");
      assert.equal((await news()).length, 3);
      const { pix } = await camera.ioctl("VIDIOC_G_FMT", { type: 1 });
      await camera.ioctl("VIDIOC_S_FMT", { type: 1, pix: { ...pix, width: 1280, height: 720 } });
      assert.equal((await news())[0], "Ann: format YUYV 640x480 > YUYV 1280x720");
      assert.ok((await camera.history()).every(({ time }) => time >= start && time <= Date.now()));
    });

  test("failed writes, dry runs and unchanged values are left out, and a viewer may read it", async (t) => {
    const { camera, open } = await rig(t);
    await camera.watch(() => {});
    await camera.setControl("brightness", 128);
    await camera.apply({ fps: 15, controls: { brightness: 1 } }, { dryRun: true });
    await failure(camera.apply({ fps: 15, controls: { gain: 3, brightness: 999 } }, { strict: true }));
    await failure(camera.setControl("exposure_time_absolute", 50));
    assert.deepEqual(await (await open(DEMO.webcam, { token: VIEW_TOKEN })).history(), []);
  });

  test("another program's change just before a write has no author", async (t) => {
    const { camera, news, otherProgram } = await rig(t);
    const events = [];
    await camera.watch(({ by, controls = [] }) => events.push(...controls.map(({ name }) => `${by}: ${name}`)));
    await otherProgram(BRIGHTNESS, 10);
    await camera.setControl("gain", 5);
    assert.deepEqual(await news(), ["undefined: brightness 128 > 10", "Ann: gain 0 > 5"]);
    assert.deepEqual(
      events.filter((text) => /bright|gain/.test(text)),
      ["undefined: brightness", "Ann: gain"],
    );
    await otherProgram(BRIGHTNESS, 20);
    await camera.setControl("brightness", 30);
    await otherProgram(BRIGHTNESS, 40);
    await camera.setFrameRate(15);
    assert.deepEqual(await news(), [
      "undefined: brightness 10 > 20",
      "Ann: brightness 20 > 30",
      "undefined: brightness 30 > 40",
      "Ann: fps 30 > 15",
    ]);
    assert.equal("by" in camera.current, false);
  });

  test("leases and profiles have authors", async (t) => {
    const { camera, main, news } = await rig(t);
    const events = [];
    await camera.watch(({ by, lease, profiles }) => (profiles || lease !== undefined) && events.push(by));
    await camera.lease("sweep");
    await camera.lease("sweep");
    await camera.release();
    await camera.lease();
    await (await main.open(DEMO.webcam)).release({ force: true });
    await camera.profiles.save("day");
    assert.deepEqual(await news(), [
      "Ann: lease null > Ann (sweep)",
      "Ann: lease Ann (sweep) > null",
      "Ann: lease null > Ann",
      "Admin: lease Ann > null",
    ]);
    assert.deepEqual(events, ["Ann", "Ann", "Ann", "Ann", "Admin", "Ann"]);
  });

  test("it survives a replug with no client, and has the default profile's restoration", async (t) => {
    const { camera, kernel, agent, open } = await rig(t);
    await camera.setControl("brightness", 60);
    await camera.profiles.save("day");
    await camera.profiles.setDefault("day");
    await camera.close();
    kernel.unplug(DEMO.webcam);
    await until(async () => (await agent.devices()).length === 0);
    kernel.plug(webcam());
    const again = await open(camera.info.id);
    await again.controls();
    assert.deepEqual(lines(await again.history()), [
      "Ann: brightness 128 > 60",
      "Ann: default profile null > day",
      "default profile: brightness 128 > 60",
    ]);
  });

  test("a move has its start and its stop", async (t) => {
    const { camera, news } = await rig(t, motorWebcam([]));
    await camera.move({ pan_speed: 1 });
    await camera.stopMove();
    assert.deepEqual(await news(), ["Ann: pan_speed 0 > 1", "Ann: pan_speed 1 > 0"]);
  });

  test("a long burst makes room for itself, and other changes push out the oldest", () => {
    const history = new History();
    history.add([{ setting: "gain", old: 0, new: 1 }], "Bob");
    for (let value = 0; value < 1000; value++) history.add([{ setting: "hue", old: value, new: value + 1 }], "Ann");
    const kept = lines(history.entries);
    assert.deepEqual(
      [kept.length, ...kept.slice(0, 3), kept.at(-1)],
      [200, "Bob: gain 0 > 1", "Ann: hue 0 > 802", "Ann: hue 802 > 803", "Ann: hue 999 > 1000"],
    );
    for (const value of [1, 2, 3]) history.add([{ setting: "gain", old: value, new: value + 1 }], "Bob");
    assert.deepEqual(
      [history.entries.length, history.entries[0].old, ...history.entries.slice(-3).map(({ old }) => old)],
      [200, 803, 1, 2, 3],
    );
  });
});

suite("the log", (test) => {
  test("a line has a time unless standard error is the journal's stream", (t) => {
    const module = JSON.stringify(new URL("../../dist/agent/common/log.js", import.meta.url));
    const script = `import(${module}).then((log) => log.standardErrorLog()("hello"))`;
    function logged(journalStream) {
      const path = join(scratchFolder(t), "log");
      const descriptor = openSync(path, "w");
      const env = { JOURNAL_STREAM: journalStream(fstatSync(descriptor, { bigint: true })) };
      spawnSync(process.execPath, ["-e", script], { stdio: ["ignore", "ignore", descriptor], env });
      closeSync(descriptor);
      return readFileSync(path, "utf8");
    }
    assert.equal(
      logged(({ dev, ino }) => `${dev}:${ino}`),
      "hello\n",
    );
    assert.match(
      logged(({ dev, ino }) => `${dev}:${ino + 1n}`),
      /^\d{4}-\d\d-\d\dT[\d:.]+Z hello\n$/,
    );
  });
});
