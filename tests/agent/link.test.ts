// The pacing and the choice of quality, over a model of a link and on a clock that the test steps.
import sharp from "sharp";
import { AutoQuality } from "#built/agent/link/auto-quality";
import { LinkEstimate } from "#built/agent/link/link-estimate";
import { connect } from "#built/client/index";
import { assertColours, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { DEMO, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { assert, failure, nonEmpty, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

const OWN_BYTES = 100_000;
const FRAME = { mode: { jpegs: {} }, size: { width: 1280, height: 720 }, taken: { lengths: [OWN_BYTES] } };

/** Other than the agent's own model, so that it has to learn the sizes. */
const bytesOf = ({ width, quality }) =>
  quality ? Math.round((width / 640) ** 1.8 * (3500 + 270 * quality)) : OWN_BYTES;

/** Runs a 30 fps camera for each of these speeds in turn, and returns the frames of each period's last 5 s. */
function run(t, { roundTripMs = 150, stallMs = () => 0 }, ...bitsPerSecond) {
  let [now, freeAt] = [0, 0];
  performance.now = () => now;
  t.after(() => delete performance.now);
  const [link, auto, confirmations] = [new LinkEstimate(roundTripMs), new AutoQuality(), []];
  const periods = bitsPerSecond.map((speed) => {
    const [frames, start] = [[], now];
    for (let tick = start; tick < start + 30_000; tick += 1000 / 30) {
      while (confirmations[0] <= tick) {
        now = confirmations.shift();
        link.confirmed(now);
      }
      now = tick;
      if (link.isBusy) continue;
      const choice = auto.choose(FRAME, {}, link, 1000 / 30);
      const bytes = bytesOf(choice);
      auto.record(bytes);
      link.sent(bytes);
      freeAt = Math.max(freeAt, now) + (bytes * 8000) / speed;
      confirmations.push(Math.max(confirmations.at(-1) ?? 0, freeAt + roundTripMs + stallMs()));
      if (now > start + 25_000) frames.push({ ...choice, behindMs: freeAt - now });
    }
    return nonEmpty(frames);
  });
  delete performance.now;
  return periods;
}

suite("following the link", (test) => {
  test("at 1 Mbit/s there are 10 frames a second at 480 wide or more, and none waits long", (t) => {
    for (const roundTripMs of [1, 150, 400]) {
      const [frames] = run(t, { roundTripMs }, 1e6);
      assert.ok(frames.length >= 50, `${frames.length} frames in 5 s`);
      for (const { width, behindMs } of frames) assert.ok(width >= 480 && behindMs < 200, `${width} ${behindMs}`);
    }
  });

  test("the picture shrinks when the link slows, and is the camera's own again when it recovers", (t) => {
    const [fast, slow, again] = run(t, {}, 1e8, 3e5, 1e8);
    for (const frames of [fast, again])
      assert.deepEqual([frames.length >= 145, frames.filter(({ quality }) => quality)], [true, []]);
    for (const { width, behindMs } of slow) assert.ok(width <= 320 && behindMs < 250, `${width} ${behindMs}`);
  });

  test("a fast link to a busy client is not taken for a slow one", (t) => {
    let count = 0;
    const [frames] = run(t, { roundTripMs: 1, stallMs: () => [300, 500, 200, 10][count++ % 4] }, 1e9);
    for (const { width = 1280 } of frames) assert.equal(width, 1280);
  });

  test("through a real socket, auto shrinks on a slow link and ends at the camera's own bytes", async (t) => {
    const device = detailedWebcam(1280, 720);
    const link = await slowLink(t, (await simulate(t, [device])).port);
    const host = await connect(link.url, { token: TOKEN });
    t.after(() => host.close());
    const viewer = viewing(t, await host.open(DEMO.webcam), { quality: "auto" });
    const { width, jpeg } = await viewer.more();
    assert.deepEqual([width < 1280, (await sharp(jpeg).metadata()).width], [true, width]);
    link.bitsPerSecond = 1e10;
    await until(() => device.frames.some((own) => own.equals(viewer.frames.at(-1).jpeg)));
  });

  test("the library and the URLs take quality, rotate and mirror, and name a bad value", async (t) => {
    const { open, url } = await simulate(t, [webcam()]);
    const camera = await open();
    await camera.apply({ format: "MJPG", width: 1280, height: 720 });
    const get = (query) => fetch(`${url}?action=snapshot&skip=0&token=${TOKEN}&${query}`);
    const sizeOf = async (jpeg) =>
      sharp(jpeg)
        .metadata()
        .then(({ width, height }) => `${width}x${height}`);
    for (const [options, size] of [
      [{ width: 320 }, "1280x720"],
      [{ width: 320, quality: 50 }, "320x180"],
      [{ width: 320, quality: "auto" }, "320x180"],
      [{ rotate: 90 }, "720x1280"],
      [{ width: 180, quality: 50, rotate: 270 }, "180x320"],
    ]) {
      assert.equal(await sizeOf(await camera.snapshot({ ...options, skip: 0 })), size);
      assert.equal(await sizeOf(await (await get(new URLSearchParams(options))).arrayBuffer()), size);
    }
    assertColours(await barsIn(await (await get("mirror")).arrayBuffer()), MJPEG_BARS.toReversed());
    for (const [name, value] of [
      ["quality", 0],
      ["quality", 1.5],
      ["quality", "best"],
      ["rotate", 45],
      ["mirror", "maybe"],
    ]) {
      const response = await get(`${name}=${value}`);
      assert.deepEqual([response.status, (await response.text()).includes(name)], [400, true]);
      assert.match((await failure(camera.snapshot({ [name]: value }))).message, new RegExp(name));
    }
  });
});
