import { assertColours, bars, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { button, openPage, sees } from "../support/browser.ts";
import { decoded } from "../support/pictures.ts";
import { run } from "../support/process.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";
import { DESK, exec, open, plug, sharedAgent, startAgent, TOKEN, v4l2ctl, vivid } from "./lab/lab.ts";

let logs = 0;

async function misbehaving(t, quirks, mode = "-v width=640,height=480,pixelformat=MJPG -p 15") {
  const log = `/run/stream-life-${++logs}.log`;
  const { path } = await plug(t, { ...DESK, ...quirks, log });
  await until(() => v4l2ctl(path, mode));
  const [camera, agent] = [await open(t, path), await sharedAgent()];
  const at = (file, query = "") => `${agent.url}devices/${camera.info.id}/${file}?token=${TOKEN}&${query}`;
  return {
    path,
    camera,
    agent,
    at,
    snapshot: async (query) => (await run(t, "curl", ["-sf", at("snapshot.jpg", query)])).bytes,
    starts: async () => (await exec(`cat ${log}`)).match(/ start$/gm).length,
  };
}

/** In a JPEG, the black bar is at 16 plus the glare, which falls by 6 with each frame. */
const blackOf = async (jpeg) => (await barsIn(jpeg))[7][0];

suite("a stream's life on real drivers", (test) => {
  for (const endless of [false, true]) {
    test(`cut JPEGs are counted and never shown, from a camera ${endless ? "without" : "with"} end markers`, async (t) => {
      const { camera, snapshot } = await misbehaving(t, { cutFirst: 1, cutEvery: 3, endless });
      for (const query of ["", "skip=0", "skip=2"]) assertColours(await barsIn(await snapshot(query)), MJPEG_BARS);
      const { damaged, frames } = await camera.measure({ seconds: 2 });
      assert.ok(Math.abs(damaged - frames / 2) <= 2, `${damaged} damaged beside ${frames}`);
      const viewer = viewing(t, camera);
      await until(() => viewer.frames.length > 6);
      for (const { jpeg } of viewer.frames) assertColours(await barsIn(jpeg), MJPEG_BARS);
    });
  }

  test("a snapshot waits for the exposure to settle, even from pure white, and skip counts frames instead", async (t) => {
    const { path, snapshot } = await misbehaving(t, { glareFrames: 25 });
    assertColours(await barsIn(await snapshot()), MJPEG_BARS);
    assert.deepEqual([await blackOf(await snapshot("skip=0")), await blackOf(await snapshot("skip=10"))], [160, 100]);
    await v4l2ctl(path, "-v width=320,height=240,pixelformat=YUYV -p 15");
    assertColours(await barsIn(await snapshot()), bars());
    const blinded = await misbehaving(
      t,
      { glareFrames: 70, serial: "WHITE" },
      "-v width=640,height=480,pixelformat=MJPG -p 30",
    );
    assertColours(await barsIn(await blinded.snapshot()), MJPEG_BARS);
  });

  test("ten snapshots with keep start the camera once, show what anyone has set, and then let it go", async (t) => {
    const { path, camera, snapshot, starts } = await misbehaving(
      t,
      {},
      "-v width=320,height=240,pixelformat=YUYV -p 5",
    );
    for (let count = 0; count < 10; count++) assertColours(await barsIn(await snapshot("keep=4")), bars());
    for (const set of [
      (value) => camera.setControl("brightness", value),
      (value) => v4l2ctl(path, `-c brightness=${value}`),
    ]) {
      for (const value of [200, 128, 200, 128]) {
        await set(value);
        assert.equal((await blackOf(await snapshot("keep=4"))) > 40, value === 200);
      }
    }
    assert.equal(await starts(), 1);
    await until(() => v4l2ctl(path, "--stream-mmap --stream-count=1").then((output) => !/busy/.test(output)));
  });

  test("a stall is told to viewers, the page, the log and the metrics, and a restart cures it", async (t) => {
    const { path, camera, agent, at, starts } = await misbehaving(t, { stallAfter: 20, stalls: 2 });
    const page = await openPage(t, `${agent.url}#token=${TOKEN}&device=${path}`);
    await button(page, "Start preview").click();
    const viewer = viewing(t, camera);
    const played = run(t, "ffmpeg", ["-v", "error", "-i", at("stream.mjpg"), ..."-frames:v 50 -f null -".split(" ")]);
    await sees(page, "so the agent restarts its stream");
    await until(() => /(stalled settling.*){2}running$/.test(viewer.story()), 60);
    await sees(page, "Live");
    assert.deepEqual([(await played).status, await starts()], [0, 3]);
    assert.match(
      await agent.output(),
      new RegExp(`stream of ${camera.info.id}: stalled. The camera has sent no frames`),
    );
    assert.match(
      await (await fetch(`${agent.url}metrics?token=${TOKEN}`)).text(),
      /states_total\{state="stalled"\} [2-9]/,
    );
  });

  test("a snapshot gives a triggered camera's one frame, and a declared camera's silence is no stall", async (t) => {
    const trigger = "/run/trigger";
    const { path, camera, starts } = await misbehaving(t, { trigger });
    async function snapshotOfPulse(from, options) {
      const before = await starts().catch(() => 0);
      const snapshot = from.snapshot(options);
      await until(async () => (await starts()) > before);
      await exec(`touch ${trigger}`);
      assertColours(await barsIn(await snapshot), MJPEG_BARS);
    }
    await snapshotOfPulse(camera);

    const declared = await (await (await startAgent(t, { flags: `--triggered ${path}` })).connect(t)).open(path);
    await snapshotOfPulse(declared, { keep: 60 });
    const [viewer, startsBefore] = [viewing(t, declared), await starts()];
    await sleep(5000);
    await declared.setControl("brightness", 200);
    await exec(`touch ${trigger}`);
    assert.ok((await blackOf(await declared.snapshot())) > 40);
    await until(() => viewer.frames.length);
    assert.deepEqual([viewer.story(), viewer.frames.length, await starts()], ["running", 1, startsBefore]);
  });

  test("under a lease, other viewers end with the holder's own use, and the holder's program can stream", async (t) => {
    const { path, camera, at } = await misbehaving(t, {});
    const early = viewing(t, await open(t, path));
    await early.more();
    await camera.lease("mine");
    assert.equal((await early.ended).code, "LEASED");
    const own = viewing(t, camera);
    await own.more();
    const late = await fetch(at("stream.mjpg"));
    assert.equal(late.status, 200);
    await own.stop();
    assert.doesNotMatch(await v4l2ctl(path, "--stream-mmap --stream-count=1"), /busy/);
    assert.ok((await late.arrayBuffer()).byteLength > 0);
  });

  test("a long exposure is no stall", async (t) => {
    const { camera, starts } = await misbehaving(t, { limits: { exposure: [3, 100_000, 1, 250] } });
    const viewer = viewing(t, camera);
    await until(() => viewer.story().endsWith("running"));
    await camera.apply({ controls: { auto_exposure: 1, exposure_time_absolute: 50_000 } });
    await viewer.more();
    await viewer.more();
    assert.deepEqual([viewer.story(), await starts()], ["starting settling running", 1]);
  });

  test("a lost signal is no stall, and the pictures come back with it", async (t) => {
    const path = await vivid();
    const signal = (isThere) =>
      v4l2ctl(path, `-c dv_timings_signal_mode=${isThere ? 0 : 1},percentage_of_dropped_buffers=${isThere ? 0 : 100}`);
    t.after(() => signal(true));
    await v4l2ctl(path, "-i 3 -v width=320,height=180 --set-dv-bt-timings index=0");
    const viewer = viewing(t, await open(t, path), { width: 80 });
    await until(() => viewer.story().endsWith("running"));
    await signal(false);
    await until(() => viewer.story().endsWith("no-signal"));
    assert.match(viewer.states.at(-1).reason, /The input HDMI.* reports no signal/);
    const { sequence } = viewer.frames.at(-1);
    await sleep(4000);
    await signal(true);
    await until(() => viewer.story().endsWith("running no-signal settling running"));
    assert.ok(viewer.frames.at(-1).sequence > sequence + 200);
  });

  test("threads that start slowly count against no camera, at a snapshot or at shutdown", async (t) => {
    const agent = await startAgent(t, {
      prefix: "THREAD_START_MS=16000 NODE_OPTIONS='-r ./tests/support/slow-threads.cjs'",
    });
    const camera = await (await agent.connect(t)).open(await vivid());
    const response = await fetch(`${agent.url}devices/${camera.info.id}/snapshot.jpg?token=${TOKEN}`);
    assert.equal((await decoded(await response.arrayBuffer())).width, 640);
    // Two streams take both threads, so a third is starting when the signal comes.
    await camera.snapshot({ keep: 60 });
    await (await (await agent.connect(t)).open(await vivid("multiplanar"))).rawFrames().next();
    await agent.stop("TERM");
    assert.doesNotMatch(await agent.output(), /not answering|not answered|stalled/);
  });
}, 240);
