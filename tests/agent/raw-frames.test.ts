import { colourBars } from "#built/agent/kernel/simulated/picture";
import { LIMITS } from "#built/protocol/index";
import { rawClient } from "../support/raw-client.ts";
import {
  DEMO,
  discreteSize,
  formatModes,
  openAlone,
  simulate,
  TOKEN,
  VIEW_TOKEN,
  webcam,
  withQuirks,
} from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { firstOf } from "../support/viewing.ts";

const large = (width, height, fps) => webcam({ modes: [formatModes("YUYV", [discreteSize(width, height, [fps])])] });

function assertAccountedFor(frames) {
  assert.ok(frames.length > 1);
  for (const [index, { sequence, lost, dropped }] of frames.entries())
    if (index) assert.equal(sequence - frames[index - 1].sequence - 1, lost + dropped);
}

suite("raw frames", (test) => {
  test("they are the driver's bytes, with each buffer's place and stride", async (t) => {
    const camera = await (await simulate(t, undefined, { abi: "arm32" })).open(DEMO.sensor);
    const { width, height } = await camera.setFormat({ format: "NM12" });
    const [{ data, planes, stride, format, sequence, timestamp }] = await firstOf(1, camera.rawFrames({ skip: 2 }));
    assert.ok(Buffer.concat(colourBars("NM12", width, height, 128)).equals(data) && timestamp > 0);
    const area = width * height;
    assert.deepEqual(
      [format, stride, sequence, planes],
      [
        "NM12",
        width,
        2,
        [
          { offset: 0, length: area, stride: width },
          { offset: area, length: area / 2, stride: width },
        ],
      ],
    );
  });

  test("a reader that pauses loses none, and one that is too slow is told how many", async (t) => {
    const camera = await openAlone(t, large(1280, 720, 30));
    const frames = [];
    for await (const { data: _, ...frame } of camera.rawFrames()) {
      frames.push(frame);
      if (frames.length === 2) await sleep(200);
      if (frames.length === 12) await sleep(3000);
      if (frames.length === 60) break;
    }
    assertAccountedFor(frames);
    assert.deepEqual([frames.findIndex(({ lost }) => lost) > 30, frames.some(({ lost }) => lost > 10)], [true, true]);
  });

  test("each recording has a limit of its own, which viewers' recordings divide", async (t) => {
    const frameBytes = 1280 * 720 * 2;
    const [first, second] = [await simulate(t, [large(1280, 720, 30)]), await simulate(t, [large(1280, 720, 30)])];
    async function record({ url }, token, viewers) {
      const client = await rawClient(t, url, token);
      const handle = await client.open(DEMO.webcam);
      for (const viewer of viewers) await client.request("nextRawFrame", { handle, viewer, start: true });
      return async () => {
        const held = [];
        while (!held.at(-1)?.lost)
          held.push((await client.request("nextRawFrame", { handle, viewer: viewers.at(-1) })).result);
        assertAccountedFor(held);
        return held.length - 1;
      };
    }
    const counters = [
      await record(first, TOKEN, [1]),
      await record(first, VIEW_TOKEN, [1, 2, 3]),
      await record(second, TOKEN, [1]),
    ];
    await Promise.all([first, second].map(async ({ open }) => firstOf(45, (await open()).frames({ width: 80 }))));
    const whole = Math.floor(LIMITS.waitingFrameBytes / frameBytes);
    const counts = [];
    for (const count of counters) counts.push(await count());
    assert.deepEqual(counts, [whole, Math.floor(whole / 4), whole]);
  });

  test("flagged frames, the driver's gaps and a restart are each told", async (t) => {
    const lossy = (usual) => ({
      VIDIOC_DQBUF(buffer, call) {
        const frame = usual.VIDIOC_DQBUF(buffer, call);
        return {
          ...frame,
          flags: frame.sequence === 1 ? 0x40 : 0,
          sequence: frame.sequence + (frame.sequence > 1 ? 5 : 0),
        };
      },
    });
    const camera = await openAlone(t, withQuirks(webcam(), lossy));
    const frames = [];
    for await (const frame of camera.rawFrames()) {
      if (frames.push(frame) === 3) await camera.apply({ format: "MJPG" });
      if (frame.format === "MJPG") break;
    }
    const facts = ({ flagged, damaged, dropped, restarted }) => [flagged, damaged, dropped, restarted];
    assert.deepEqual([...frames.slice(0, 3), frames.at(-1)].map(facts), [
      [false, false, 0, false],
      [true, true, 0, false],
      [false, false, 5, false],
      [false, false, 0, true],
    ]);
  });

  test("a frame that no message can hold is refused, and a recording never starts again by itself", async (t) => {
    const { url, open, kernel } = await simulate(t, [large(4608, 3700, 5)]);
    assert.match((await failure((await open()).rawFrames().next())).message, /34099200 bytes.*smaller size/);
    const client = await rawClient(t, url, TOKEN);
    const { error } = await client.request("nextRawFrame", { handle: await client.open(DEMO.webcam), viewer: 1 });
    assert.match(error.message, /recording has ended/);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });
});
