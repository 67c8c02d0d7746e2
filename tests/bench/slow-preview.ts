// A preview over 1 Mbit/s with a round trip of 150 ms, with and without `quality: "auto"`.
import sharp from "sharp";
import { connect } from "#built/client/index";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { sleep, until } from "../support/suite.ts";
import { elapsedMs, median, row, scoped } from "./support.ts";

const WARM_UP_MS = 3000;
const SLIDER_MOVES = 7;

const meanOf = async (jpeg) => (await sharp(jpeg).resize(1, 1, { fit: "fill" }).greyscale().raw().toBuffer())[0];

async function watch(t, size, options) {
  const link = await slowLink(t, (await simulate(t, [detailedWebcam(...size)])).port);
  const host = await connect(link.url, { token: TOKEN });
  t.after(() => host.close());
  const camera = await host.open(DEMO.webcam);
  const frames = [];
  const abort = new AbortController();
  t.after(() => abort.abort());
  void (async () => {
    for await (const { jpeg, width } of camera.frames({ ...options, signal: abort.signal }))
      frames.push({ at: performance.now(), width, mean: meanOf(jpeg) });
  })().catch(() => {});
  await sleep(WARM_UP_MS);
  await until(() => frames.length);
  const [first, delays] = [frames.length, []];
  for (let move = 0; move < SLIDER_MOVES; move++) {
    const [seen, before, movedAt] = [frames.length, await frames.at(-1).mean, performance.now()];
    await camera.setControl("brightness", move % 2 ? 128 : 200);
    const changed = await until(async () => {
      for (const frame of frames.slice(seen)) if (Math.abs((await frame.mean) - before) > 25) return frame;
    });
    delays.push(changed.at - movedAt);
    await sleep(500 + 13 * move);
  }
  const steady = frames.slice(first);
  const fps = ((steady.length - 1) * 1000) / (steady.at(-1).at - steady[0].at);
  link.bitsPerSecond = 1e8;
  const recoveryMs = await elapsedMs(() => until(() => frames.at(-1).width === size[0]));
  return { fps, width: Math.min(...steady.map(({ width }) => width)), delay: median(delays), recoveryMs };
}

export async function slowPreview() {
  for (const size of [
    [1280, 720],
    [1920, 1080],
  ]) {
    const results = [];
    for (const options of [{ quality: "auto" }, {}])
      await scoped(async (t) => results.push(await watch(t, size, options)));
    const [auto, plain] = results;
    const name = `MJPG ${size.join("x")} over 1 Mbit/s and 150 ms`;
    row(`${name}: frames with "auto", against the target`, "fps", auto.fps, 10, { least: 1 });
    row("Their least width, against the target", "px", auto.width, 480, { least: 1 });
    row("Slider to picture, against the target", "ms", auto.delay, 500, { most: 1 });
    row("Frames, against the camera's own JPEGs", "fps", auto.fps, plain.fps);
    row("Slider to picture, against the same", "ms", auto.delay, plain.delay);
    row("Back to full size on a fast link, against the round trip", "ms", auto.recoveryMs, 150);
  }
}
