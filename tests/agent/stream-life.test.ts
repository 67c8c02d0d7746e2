import { FrameRateLimiter } from "#built/agent/capture/frame-rate-limiter";
import { LIMITS } from "#built/protocol/index";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import {
  DEMO,
  discreteSize,
  formatModes,
  intercepted,
  refuse,
  simulate,
  TOKEN,
  VIEW_TOKEN,
  webcam,
  withQuirks,
} from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { firstOf, viewing } from "../support/viewing.ts";

/** A webcam that notes when it is started, and sends nothing while `isSilent` says so. */
async function counted(t, { isSilent = (_starts) => false, start = (_starts) => {}, device = webcam() } = {}) {
  const starts = [];
  const lab = await simulate(t, [
    intercepted(device, async (name) => {
      if (name === "VIDIOC_STREAMON") start(starts.push(performance.now()));
      if (name === "VIDIOC_DQBUF" && isSilent(starts.length)) (await sleep(20)) ?? refuse("EAGAIN");
    }),
  ]);
  const camera = await lab.open();
  const get = (path) => fetch(`${lab.url}${path}`, { headers: { authorization: `Bearer ${TOKEN}` } });
  return { ...lab, starts, camera, get, picture: (file) => get(`devices/${camera.info.id}/${file}`) };
}

const blackOf = async (jpeg) => (await barsIn(jpeg))[7][0];

suite("a stream's life", (test) => {
  test("viewers, watchers, the log and the metrics follow it through a change of mode", async (t) => {
    const { camera, open, log, get } = await counted(t);
    const watched = [];
    const { stream } = await (await open()).watch((change) => change.stream && watched.push(change.stream.state));
    const viewer = viewing(t, camera);
    await until(() => viewer.story().endsWith("running"));
    assert.match(await (await get("metrics")).text(), /^v4l2_stream_state\{id="[\w-]+",state="running"\} 1$/m);
    await camera.apply({ format: "MJPG" });
    await until(() => viewer.states.length === 7);
    await viewer.stop();
    await until(() => watched.at(-1) === "idle");
    const story = "starting settling running paused starting settling running";
    const logged = log.flatMap((line) => /^stream of \S+: ([\w-]+)/.exec(line)?.[1] ?? []);
    assert.deepEqual(
      [stream, viewer.story(), watched.join(" "), logged],
      [{ state: "idle" }, story, `${story} idle`, watched],
    );
  });

  test("polled snapshots do not fill the log", async (t) => {
    const { camera, log, starts } = await counted(t);
    for (let count = 0; count < 5; count++) await camera.snapshot({ skip: 0 });
    assert.deepEqual([starts.length, log.length], [5, 3]);
  });

  test("ten snapshots with keep start the stream once, by any route, and it ends by itself", async (t) => {
    const { camera, starts, kernel, picture } = await counted(t);
    await Promise.all(Array.from({ length: 10 }, () => camera.snapshot({ keep: 2 })));
    for (let count = 0; count < 10; count++)
      assertColours(await barsIn(await (await picture("snapshot.jpg?keep=2")).arrayBuffer()), bars());
    await camera.snapshot({ keep: 0.001 });
    await sleep(100);
    assert.deepEqual([starts.length, (await camera.state()).stream.state], [1, "running"]);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });

  test("a lease stops a stream that keep left running, and while it lasts only its holder may use keep", async (t) => {
    const { camera, open } = await counted(t);
    const watcher = await open(DEMO.webcam, { token: VIEW_TOKEN });
    const state = async () => (await camera.state()).stream.state;
    await watcher.snapshot({ keep: 300 });
    await camera.lease("mine");
    assert.equal(await state(), "idle");
    const viewer = viewing(t, camera);
    await viewer.more();
    await watcher.snapshot({ keep: 300 });
    await viewer.stop();
    assert.equal(await state(), "idle");
    await camera.snapshot({ keep: 300 });
    assert.equal(await state(), "running");
  });

  test("a snapshot of a running stream never shows the settings from before, nor another's size", async (t) => {
    const { camera, starts } = await counted(t);
    for (const brightness of [128, 200, 128, 200, 128, 200]) {
      await camera.setControl("brightness", brightness);
      for (const _ of [1, 2])
        assert.equal((await blackOf(await camera.snapshot({ keep: 9 }))) > 40, brightness === 200);
    }
    const [small, large] = [await camera.snapshot({ keep: 9, width: 80 }), await camera.snapshot({ keep: 9 })];
    assert.deepEqual([starts.length, small.length * 4 < large.length], [1, true]);
  });

  test("a snapshot of a stream that has fallen silent waits for a new frame", async (t) => {
    let isSilent = false;
    const { camera } = await counted(t, { isSilent: () => isSilent });
    await camera.snapshot({ keep: 60 });
    isSilent = true;
    await sleep(800);
    const wasSilent = camera.snapshot().then(() => isSilent);
    await sleep(400);
    isSilent = false;
    assert.equal(await wasSilent, false);
  });

  test("a snapshot that is cancelled frees the camera", async (t) => {
    const { camera, kernel } = await counted(t, { isSilent: () => true });
    assert.equal((await failure(camera.snapshot({ signal: AbortSignal.timeout(200) }))).code, "CANCELLED");
    assert.equal(kernel.openCount(DEMO.webcam), 0);
  });

  test("a snapshot whose HTTP client leaves frees the camera, and so does one whose handle is closed", async (t) => {
    const { camera, kernel, url, starts } = await counted(t);
    const leaving = new AbortController();
    const address = `${url}devices/${camera.info.id}/snapshot.jpg?skip=10000&token=${TOKEN}`;
    const request = failure(fetch(address, { signal: leaving.signal }));
    await until(() => starts.length === 1);
    leaving.abort();
    await request;
    await until(() => kernel.openCount(DEMO.webcam) === 0, 10);
    const tasks = [camera.snapshot({ skip: 10_000 }), camera.measure({ seconds: 600 })].map(failure);
    await until(() => starts.length === 2);
    await camera.close();
    await until(() => kernel.openCount(DEMO.webcam) === 0, 10);
    await Promise.all(tasks);
  });

  test("a HEAD request for a picture does not start the camera", async (t) => {
    const { camera, url, starts } = await counted(t);
    for (const file of ["snapshot.jpg", "stream.mjpg"]) {
      const { status } = await fetch(`${url}devices/${camera.info.id}/${file}?token=${TOKEN}`, { method: "HEAD" });
      assert.deepEqual([status, starts.length], [200, 0], file);
    }
  });

  test("a picture that never settles is taken in the end", async (t) => {
    const { camera } = await counted(t);
    await camera.setControl("brightness", 255);
    const flicker = setInterval(
      () => camera.setControl("brightness", Math.floor(performance.now() / 3) % 200).catch(() => {}),
      60,
    );
    t.after(() => clearInterval(flicker));
    const begun = performance.now();
    await camera.snapshot();
    assert.ok(performance.now() - begun >= LIMITS.settleMs);
  });

  test("a stall is restarted ever more rarely, through a start that fails, and a snapshot is told why it has none", async (t) => {
    let isDead = false;
    const start = (count) => count === 2 && refuse("ENOSPC");
    const { camera, starts, picture } = await counted(t, { isSilent: (count) => isDead && count < 4, start });
    const viewer = viewing(t, camera);
    await until(() => viewer.story().endsWith("running"));
    isDead = true;
    await until(() => viewer.story().endsWith("stalled"));
    const response = await picture("snapshot.jpg");
    assert.match(`${response.status} ${await response.text()}`, /^504 TIMEOUT.*sent no frames for \d s/);
    await until(() => viewer.story().endsWith("stalled settling running"));
    assert.deepEqual([starts.length, starts[3] - starts[2] > 10_000], [4, true]);
  });

  test("a stream of nothing but damaged frames is a stall too", async (t) => {
    let isBad = false;
    const flagging = (usual) => ({
      VIDIOC_DQBUF: (...call) => ({ ...usual.VIDIOC_DQBUF(...call), flags: isBad ? 0x40 : 0 }),
    });
    const { camera } = await counted(t, { device: withQuirks(webcam(), flagging), start: () => (isBad = false) });
    const viewer = viewing(t, camera);
    await viewer.more();
    isBad = true;
    await until(() => viewer.story().includes("stalled settling"));
    assert.match(viewer.states.find(({ reason }) => reason).reason, /only damaged frames/);
  });

  test("a slow rate is no stall", async (t) => {
    const device = webcam({ modes: [formatModes("YUYV", [discreteSize(64, 64, [{ numerator: 4, denominator: 1 }])])] });
    const { camera, starts } = await counted(t, { device });
    const viewer = viewing(t, camera);
    await until(() => viewer.frames.length === 3);
    assert.deepEqual([starts.length, viewer.story()], [1, "starting settling running"]);
  });

  test("a rate of 0.2 fps is measured", async (t) => {
    const device = webcam({ modes: [formatModes("YUYV", [discreteSize(64, 64, [{ numerator: 5, denominator: 1 }])])] });
    const { fps, frames, shortfall } = await (await counted(t, { device })).camera.measure();
    assert.deepEqual([fps.toFixed(2), frames, shortfall], ["0.20", 2, undefined]);
  });

  test("the first frames after a default profile's controls were written again are not shown", async (t) => {
    const { camera } = await counted(t);
    const first = async () => (await firstOf(1, camera.frames({ width: 80 })))[0].sequence;
    await camera.apply({ fps: 5, controls: { brightness: 200 } });
    // A busy machine may skip a frame, so only the side of the four buffers is checked.
    assert.ok((await first()) < 4, "Frames were held back with no default profile.");
    await camera.profiles.save("bright");
    await camera.profiles.setDefault("bright");
    assert.ok((await first()) >= 4, "A frame from before the controls was shown.");
  });

  test("nor is one of those first frames taken as a snapshot", async (t) => {
    let frames = 0;
    const counting = (usual) => ({
      VIDIOC_DQBUF(...call) {
        const frame = usual.VIDIOC_DQBUF(...call);
        frames++;
        return frame;
      },
    });
    const { camera } = await counted(t, { device: withQuirks(webcam(), counting) });
    await camera.profiles.save("bright", { controls: { brightness: 200 } });
    await camera.profiles.setDefault("bright");
    await camera.snapshot({ skip: 0 });
    assert.ok(frames > 4, `The snapshot came after ${frames} frames.`);
  });

  test("fps thins one viewer's frames, and leaves another's", async (t) => {
    const { camera } = await counted(t);
    const full = viewing(t, camera, { width: 80 });
    const thin = await firstOf(6, camera.frames({ fps: 3, width: 80 }));
    const seconds = thin[5].timestamp - thin[0].timestamp;
    assert.ok(seconds > 1.5 && full.frames.length > 15, `${seconds} s, and ${full.frames.length} frames beside`);
  });

  test("thinning reaches any rate evenly, through jitter, and makes up for no pause", () => {
    const times = Array.from({ length: 300 }, (_, frame) => (frame * 1000) / 30 + ((frame * 7) % 5));
    const passed = (fps, all = times) =>
      all.filter(
        (
          (thinning) => (time) =>
            thinning.passes(time)
        )(new FrameRateLimiter(fps)),
      );
    assert.deepEqual(
      [0.5, 7, 20, 30, 60].map((fps) => passed(fps).length),
      [5, 70, 200, 300, 300],
    );
    assert.deepEqual(passed(1, [0, 500, 9000, 9100, 9967, 10_000]), [0, 9000, 10_000]);
  });

  test("a bad option gets 400 or an error that names it, and starts nothing", async (t) => {
    const { camera, picture, starts } = await counted(t);
    for (const [file, options] of [
      [
        "snapshot.jpg",
        "skip=-1 skip=1.5 skip= skip=1e3 skip=10001 keep=301 keep=-1 keep=ever keep=NaN keep=1&keep=x width=0",
      ],
      ["stream.mjpg", "fps=0 fps=-5 fps=Infinity fps=1/0 fps=fast fps=1001 width=1.5"],
    ]) {
      for (const option of options.split(" ")) {
        const response = await picture(`${file}?${option}`);
        assert.match(
          `${response.status} ${await response.text()}`,
          new RegExp(`^400 .*${option.split("=")[0]} (takes|must be)`),
        );
      }
    }
    assert.match((await failure(camera.snapshot({ keep: Infinity }))).message, /keep must be a number from 0 to 300/);
    assert.match((await failure(camera.frames({ fps: 0 }).next())).message, /fps must be/);
    assert.match((await failure(camera.rawFrames({ skip: -1 }).next())).message, /skip must be/);
    assert.deepEqual([starts.length, (await picture("snapshot.jpg?skip=0&keep=0,5&t=1734")).status], [0, 200]);
  });

  test("advice names only formats that this camera has", async (t) => {
    const sized = (format) => formatModes(format, [discreteSize(64, 64, [20])]);
    for (const [formats, advice] of [
      [["H264", "UYVY"], /of H264\. Choose UYVY\.$/m],
      [["H264"], /no format that it can/],
    ]) {
      const { camera, picture } = await counted(t, { device: webcam({ modes: formats.map(sized) }) });
      assert.match((await failure(camera.snapshot())).message, advice);
      const response = await picture("stream.mjpg");
      assert.equal(response.status, 415);
      assert.match(await response.text(), advice);
    }
  });
});
