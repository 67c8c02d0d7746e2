import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RESTART_TIMES } from "#built/agent/apply/restart-streamer";
import { loadCodec } from "#built/codec-as/index";
import { motorWebcam } from "../support/motor-webcam.ts";
import { DEMO, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, fraction, scratchFolder, suite, until } from "../support/suite.ts";

const { ioctls } = await loadCodec("lp64");
const OLD = "YUYV 640 480 30 1/30";
const HD = { format: "MJPG", width: 1280, height: 720, fps: 60 };
const NEW = "MJPG 1280 720 60 1/60";

/**
 * A simulated camera that another program streams. The hook notes each run and then runs `script`. The streamer
 * restarts in the mode that `respond` makes of the noted line. It stays away for null, and carries on for undefined.
 */
async function rig(t, { script = "", respond = (line) => line, times = {}, device = webcam(), ...options } = {}) {
  Object.assign(RESTART_TIMES, { hookMs: 30_000, returnMs: 30_000, settleMs: 50, pollMs: 10 }, times);
  const folder = scratchFolder(t);
  const [hook, noted] = [join(folder, "a hook"), join(folder, "runs")];
  const note = 'echo "$V4L2_FORMAT $V4L2_WIDTH $V4L2_HEIGHT $V4L2_FPS $V4L2_INTERVAL" >>runs';
  const wait = "until [ -e done-$(wc -l <runs) ]; do sleep 0.02; done";
  writeFileSync(hook, `#!/bin/sh\ncd ${folder}\n${note}\n${wait}\n${script}\n`, { mode: 0o755 });
  const lab = await simulate(t, [device], { restartHook: { [DEMO.webcam]: hook }, ...options });
  const runs = () => (existsSync(noted) ? readFileSync(noted, "utf8").split("\n").slice(0, -1) : []);
  let file = { close() {} };

  async function stream(line) {
    await file.close();
    if (!line) return;
    const [format, width, height, , interval] = line.split(" ");
    file = await lab.kernel.open((await lab.kernel.list())[0]);
    const call = (name, fields) => file.ioctl(ioctls[name].request, ioctls[name].encode({ type: 1, ...fields }));
    const pixelformat = Buffer.from(format).readUInt32LE();
    await call("VIDIOC_S_FMT", { pix: { pixelformat, width: Number(width), height: Number(height) } });
    await call("VIDIOC_S_PARM", { capture: { timeperframe: fraction(...interval.split("/").map(Number)) } });
    await call("VIDIOC_REQBUFS", { count: 1, memory: 1 });
    await file.ioctl(ioctls.VIDIOC_STREAMON.request, ioctls.VIDIOC_STREAMON.encode({ value: 1 }));
    const brightness = ioctls.VIDIOC_S_CTRL.encode({ id: 0x980900, value: 128 });
    await file.ioctl(ioctls.VIDIOC_S_CTRL.request, brightness);
  }

  const camera = await lab.open();
  await stream(OLD);
  let seen = 0;
  const timer = setInterval(async () => {
    if (seen === runs().length) return;
    const line = respond(runs()[seen++]);
    if (line !== undefined) await stream(line);
    writeFileSync(join(folder, `done-${seen}`), "");
  }, 10);
  t.after(() => {
    clearInterval(timer);
    return file.close();
  });
  return { ...lab, camera, runs, folder, stream };
}

const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

suite("a restart hook", (test) => {
  test("every way to change the mode restarts once, with the other parts of the present mode", async (t) => {
    const { camera, runs, url } = await rig(t);
    await camera.setControl("brightness", 70);
    assert.equal((await camera.setFrameRate(15)).exact, true);
    assert.equal((await camera.setFormat({ format: "mjpeg" })).format, "MJPG");
    const { capture } = await camera.setParm({ capture: { timeperframe: fraction(1001, 30000) } });
    assert.deepEqual(capture.timeperframe, fraction(100, 2997));
    const response = await fetch(`${url.replace(/\/?(#.*)?$/, "")}/devices/${camera.info.id}/settings`, {
      method: "PATCH",
      headers: { authorization: `Bearer ${TOKEN}`, "content-type": "application/json" },
      body: JSON.stringify({ width: 1920, height: 1080, controls: { gain: 9 } }),
    });
    const { restarted, exact, granted } = await response.json();
    assert.deepEqual([restarted, exact, granted.controls], [true, true, { gain: 9 }]);
    assert.deepEqual(runs(), [
      "YUYV 640 480 15 1/15",
      "MJPG 640 480 15 1/15",
      "MJPG 640 480 29.97 100/2997",
      "MJPG 1920 1080 30 1/30",
    ]);
    assert.deepEqual(
      (await camera.history()).map((entry) => entry.by && entry.new),
      [70, 15, "MJPG 640x480", 29.97, "MJPG 1920x1080", 30, 9],
    );
    assert.equal((await camera.getControl("brightness")).value, 70);
  });

  test("nothing is restarted for a dry run, the present mode, bad settings or a free camera", async (t) => {
    const { camera, runs, stream } = await rig(t);
    const { restarted, granted } = await camera.apply(HD, { dryRun: true });
    assert.deepEqual([restarted, granted.fps], [true, 60]);
    for (const dryRun of [true, false])
      assert.equal((await camera.apply({ width: 640, fps: 30 }, { dryRun })).restarted, undefined);
    assert.match((await failure(camera.apply({ ...HD, fps: 50 }))).message, /Nearest: MJPG 1280x720 at 60 fps/);
    assert.equal((await failure(camera.apply({ ...HD, width: 1000 }))).code, "NOT_FOUND");
    assert.equal((await failure(camera.apply({ ...HD, controls: { nothing: 1 } }))).code, "NOT_FOUND");
    assert.equal((await failure(camera.apply({ ...HD, controls: { gain: 999 } }, { strict: true }))).code, "ADJUSTED");
    const partly = await camera.apply({ fps: 50, controls: { gain: 5 } }, { partial: true });
    assert.deepEqual(
      [partly.failed.map(({ setting }) => setting), partly.granted],
      [["fps"], { controls: { gain: 5 } }],
    );
    await stream(null);
    assert.equal((await camera.apply(HD)).exact, true);
    assert.deepEqual(runs(), []);
  });

  test("the hook gets no argument and no secret, and a daemon that keeps its pipes is left running", async (t) => {
    process.env.V4L2_AGENT_NATS_PASSWORD = "secret";
    t.after(() => delete process.env.V4L2_AGENT_NATS_PASSWORD);
    const script = "echo $# >arguments; cat /proc/$$/environ >environment; sleep 100 & echo $! >daemon";
    const { camera, folder } = await rig(t, { script });
    await camera.apply(HD);
    const read = (name) => readFileSync(join(folder, name), "utf8");
    t.after(() => process.kill(Number(read("daemon"))));
    assert.deepEqual([read("arguments"), isRunning(Number(read("daemon")))], ["0\n", true]);
    assert.equal(
      read("environment").replace(/=[^\0]*\0/g, " "),
      "PATH HOME V4L2_DEVICE V4L2_FORMAT V4L2_WIDTH V4L2_HEIGHT V4L2_FPS V4L2_INTERVAL ",
    );
  });

  test("a hook that hangs is ended with its children, and its output stays short text", async (t) => {
    const script = "[ $V4L2_FPS = 30 ] && exit; sleep 100 & echo $! >child; seq 99999; printf '\\033[2J'; wait";
    const { camera, folder, runs } = await rig(t, { script, times: { hookMs: 2000 } });
    const { code, restored, message } = await failure(camera.apply(HD));
    assert.deepEqual([code, restored, runs()], ["RESTART_FAILED", true, [NEW, OLD]]);
    assert.match(message, /ended after 2 s, and said ".{400,520}99999 \\u001b\[2J"/);
    await until(() => !isRunning(Number(readFileSync(join(folder, "child"), "utf8"))));
  });

  test("each way in which a streamer can fail is told apart", async (t) => {
    for (const [respond, restored, pattern] of [
      [(line) => (line === OLD ? line : null), true, /no streamer came back.*YUYV 640x480 at 30 fps, as before/],
      [() => undefined, true, /the streamer did not restart.*as before/],
      [() => null, false, /With the old mode, the hook ran, but no streamer.*Nothing is streaming/],
    ]) {
      const { camera, runs } = await rig(t, { respond, times: { returnMs: 300 } });
      const error = await failure(camera.apply({ ...HD, controls: { gain: 5 } }));
      assert.deepEqual([error.code, error.restored, runs()], ["RESTART_FAILED", restored, [NEW, OLD]]);
      assert.match(error.message, pattern);
      assert.equal((await camera.getControl("gain")).value, 0);
    }
  });

  test("another mode than was asked for is reported, or undone if strict; a partial apply sets the controls", async (t) => {
    const script = "[ $V4L2_WIDTH != 1920 ]";
    const { camera, runs } = await rig(t, { script, respond: (line) => line.replace("1/60", "1/30") });
    const { code, restored } = await failure(camera.apply(HD, { strict: true }));
    assert.deepEqual([code, restored, runs()], ["ADJUSTED", true, [NEW, OLD]]);
    const both = await failure(camera.apply(HD, { strict: true, partial: true }));
    assert.match(both.message, /the streamer grants 30 fps.*YUYV 640x480 at 30 fps, as before\.$/);
    const { exact, granted } = await camera.apply(HD);
    assert.deepEqual([exact, granted.fps], [false, 30]);
    const partly = await camera.apply({ width: 1920, height: 1080, controls: { gain: 5 } }, { partial: true });
    assert.deepEqual([partly.failed[0].code, partly.granted], ["RESTART_FAILED", { controls: { gain: 5 } }]);
  });

  test("calls outlast a restart that is longer than their time-out and the stall timer", async (t) => {
    const { open, runs } = await rig(t, { script: "sleep 3.5", stallMs: 1000 });
    const [first, second] = [await open(DEMO.webcam, { timeout: 1500 }), await open(DEMO.webcam, { timeout: 1500 })];
    const applied = first.apply(HD);
    await until(() => runs().length);
    assert.deepEqual([(await second.getFormat()).width, (await applied).restarted], [1280, true]);
  });

  test("a motor is stopped while the hook still runs", async (t) => {
    const script = "until [ -e stopped ]; do sleep 0.02; done";
    const { camera, folder, runs } = await rig(t, { script, device: motorWebcam() });
    await camera.move({ pan_speed: 1 });
    const applied = camera.apply(HD);
    await until(() => runs().length);
    await camera.stopMove();
    writeFileSync(join(folder, "stopped"), "");
    assert.deepEqual([(await applied).restarted, (await camera.getControl("pan_speed")).value], [true, 0]);
  });

  test("the default profile restarts the streamer at plug-in, but not at once again", async (t) => {
    const { agent, camera, runs, stream, log } = await rig(t);
    await camera.profiles.save("hd", HD);
    await camera.profiles.setDefault("hd");
    const { registry } = agent.services;
    const restores = () => log.filter((line) => line.startsWith("restored profile"));
    for (const count of [1, 2]) {
      await stream(OLD);
      registry.emit("arrived", await registry.find(DEMO.webcam));
      await until(() => restores().length === count);
    }
    assert.deepEqual([runs(), restores().map((line) => line.includes("except"))], [[NEW], [false, true]]);
  });
});
