// What other clients notice when viewers ask for more JPEGs than the processor can make.
import { simulate } from "../support/simulator.ts";
import { detailedWebcam } from "../support/slow-link.ts";
import { sleep } from "../support/suite.ts";
import { elapsedMs, median, quantile, row, scoped } from "./support.ts";

const GREEDY_VIEWERS = 16;
const WRITES = 50;

async function measure(t, greedyViewers) {
  // These frames are drawn beforehand, whereas the demo would take a core to draw its own.
  const { open } = await simulate(t, [detailedWebcam(1920, 1080)]);
  async function view(options) {
    const [camera, times, abort] = [await open(), [], new AbortController()];
    t.after(() => abort.abort());
    void (async () => {
      for await (const _ of camera.frames({ ...options, signal: abort.signal })) times.push(performance.now());
    })().catch(() => {});
    return (since) => (1000 * times.filter((time) => time > since).length) / (performance.now() - since);
  }
  const camera = await open();
  await camera.apply({ format: "MJPG", width: 1920, height: 1080, fps: 30 });
  const rates = [await view({}), await view({ width: 480, quality: 50 })];
  // Each has its own quality, so they share no work.
  for (let index = 0; index < greedyViewers; index++) rates.push(await view({ quality: 80 + index }));
  await sleep(2000);
  const [start, writes] = [performance.now(), []];
  for (let gain = 1; gain <= WRITES; gain++) {
    await sleep(60);
    writes.push(await elapsedMs(() => camera.setControl("gain", gain)));
  }
  const [own, small, ...greedy] = rates.map((rateSince) => rateSince(start));
  return { own, small, greedy, writes };
}

export async function overload() {
  const results = [];
  for (const count of [0, GREEDY_VIEWERS]) await scoped(async (t) => results.push(await measure(t, count)));
  const [calm, busy] = results;
  row(
    `A write beside ${GREEDY_VIEWERS} viewers of 1080p, against none`,
    "ms",
    median(busy.writes),
    median(calm.writes),
  );
  row("The same, 90th percentile", "ms", quantile(busy.writes, 0.9), quantile(calm.writes, 0.9));
  row("A viewer of the camera's own JPEGs beside them", "fps", busy.own, calm.own, { least: 0.9 });
  row("A viewer at 480 wide beside them", "fps", busy.small, calm.small, { least: 0.9 });
  row("The slowest of them, against the fastest", "fps", Math.min(...busy.greedy), Math.max(...busy.greedy));
}
