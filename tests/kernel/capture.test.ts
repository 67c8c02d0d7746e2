import { assertColours, bars, barsIn, GREY_BARS, MJPEG_BARS } from "../support/bars.ts";
import { run } from "../support/process.ts";
import { assert, failure, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";
import { DESK, exec, open, RANGE, sharedAgent, sharedWebcam, streamer, TOKEN, v4l2ctl, vivid } from "./lab/lab.ts";

/** vivid's first pattern: 75% bars. */
const VIVID_BARS = bars(191);

async function onVivid(t, kind?, controls = "") {
  const path = await vivid(kind);
  t.after(() =>
    v4l2ctl(path, "-c quantization=0,y_cbcr_encoding=0,percentage_of_dropped_buffers=0,wrap_sequence_number=0"),
  );
  if (controls) await v4l2ctl(path, `-c ${controls}`);
  return open(t, path);
}

suite("capture from real drivers", (test) => {
  test("the driver's range, encoding and padded rows are honoured", async (t) => {
    const camera = await onVivid(t);
    for (const [format, controls] of [
      ["YUYV", "quantization=2,y_cbcr_encoding=2"],
      ["YU12", "quantization=0,y_cbcr_encoding=6"],
      ["RGB3", "quantization=1"],
    ]) {
      await v4l2ctl(camera.info.path, `-c ${controls} -v pixelformat=${format},bytesperline=2048`);
      assert.equal((await camera.getFormat()).planes[0].bytesPerLine, 2048);
      assertColours(await barsIn(await camera.snapshot({ width: 320 })), VIVID_BARS);
    }
  });

  test("buffers are mapped writable, as drivers on videobuf1 demand", async (t) => {
    const frames = (await open(t, await vivid())).frames();
    t.after(() => frames.return());
    await frames.next();
    const mappings = await exec(`grep /dev/video0 /proc/${(await sharedAgent()).pid}/maps`);
    assert.deepEqual([...new Set(mappings.match(/ [r-][w-][x-][sp] /g))], [" rw-s "]);
  });

  test("where mapped buffers are refused, frames come through read()", async (t) => {
    const viewer = viewing(t, await onVivid(t, "capture", "inject_vidioc_reqbufs_error=1"));
    const { sequence, jpeg } = await viewer.more();
    assert.equal(sequence, null);
    assertColours(await barsIn(jpeg), VIVID_BARS);
  });

  test("vivid's rate is measured, its dropped buffers are counted, and an HSV format has no picture", async (t) => {
    const camera = await onVivid(t, "capture", "wrap_sequence_number=1");
    await camera.apply({ format: "HSV3", width: 320, height: 180, fps: 10 });
    const viewer = viewing(t, camera);
    assert.equal((await viewer.more()).jpeg, null);
    const clean = await camera.measure({ seconds: 2 });
    assert.equal(Math.round((clean.frames + clean.dropped) / clean.seconds), 10);
    await camera.setControl("percentage_of_dropped_buffers", 60);
    const lossy = await camera.measure({ seconds: 4 });
    assert.deepEqual([Math.round((lossy.frames + lossy.dropped) / lossy.seconds), lossy.shortfall.cause], [10, "loss"]);
  });

  test("uvcvideo's MJPEG and raw frames give the bars, and the mode changes under the preview", async (t) => {
    const camera = await open(t, await sharedWebcam(DESK));
    const viewer = viewing(t, camera);
    assertColours(await barsIn((await viewer.more()).jpeg), bars());
    assert.equal((await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 30 })).exact, true);
    const frame = await viewer.more();
    assert.equal(frame.width, 1280);
    assertColours(await barsIn(frame.jpeg), MJPEG_BARS);
    await viewer.stop();
    await v4l2ctl(camera.info.path, "--stream-mmap --stream-count=1");
    const other = await open(t, await sharedWebcam(RANGE));
    for (const [format, expected] of [
      ["GREY", GREY_BARS],
      ["Y16", GREY_BARS],
      ["NV12", bars()],
    ]) {
      await other.setFormat({ format });
      assertColours(await barsIn(await other.snapshot()), expected);
    }
  });

  test("curl and ffmpeg read uvcvideo over HTTP, and are told who holds it when it is busy", async (t) => {
    const path = await sharedWebcam(DESK);
    const camera = await open(t, path);
    await camera.setFormat({ format: "MJPG" });
    const { url, descriptors } = await sharedAgent();
    const at = (file) => `${url}devices/${camera.info.id}/${file}?token=${TOKEN}`;
    assertColours(await barsIn((await run(t, "curl", ["-sf", at("snapshot.jpg")])).bytes), MJPEG_BARS);
    const { bytes, stderr } = await run(t, "ffmpeg", [
      "-v",
      "error",
      "-i",
      at("stream.mjpg"),
      ..."-frames:v 10 -pix_fmt gray -f rawvideo -".split(" "),
    ]);
    assert.deepEqual([stderr, bytes.length], ["", 10 * 640 * 480]);
    await until(async () => (await descriptors()).length === 0);
    const { pid } = await streamer(t, path);
    assert.match(
      (await run(t, "curl", ["-s", at("snapshot.jpg")])).stdout,
      new RegExp(`^BUSY.*v4l2-ctl \\(pid ${pid}\\)`),
    );
    assert.equal((await failure(camera.measure())).code, "BUSY");
  });
}, 240);
