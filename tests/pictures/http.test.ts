import { execFileSync } from "node:child_process";
import { repairJpeg } from "#built/agent/capture/jpeg";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { assertColours, bars, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { run } from "../support/process.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

/** The Huffman tables in a JPEG's header, one by one. */
function huffmanTables(file) {
  const jpeg = Buffer.from(file);
  const tables = [];
  for (let at = 2; jpeg[at + 1] !== 0xda; at += 2 + jpeg.readUInt16BE(at + 2)) {
    for (let table = at + 4; jpeg[at + 1] === 0xc4 && table < at + 2 + jpeg.readUInt16BE(at + 2); ) {
      const length = jpeg.subarray(table + 1, table + 17).reduce((sum, count) => sum + count, 17);
      tables.push(jpeg.subarray(table, table + length).toString("hex"));
      table += length;
    }
  }
  return tables.sort();
}

const reference = execFileSync(
  "ffmpeg",
  "-v error -f lavfi -i testsrc=s=64x64 -frames:v 1 -huffman default -f mjpeg -".split(" "),
);

async function served(t, format) {
  const { url, open, kernel } = await simulate(t);
  const camera = await open();
  await camera.setFormat({ format });
  return { kernel, camera, at: (file) => `${url}devices/${camera.info.id}/${file}` };
}

suite("pictures over HTTP", (test) => {
  test("a frame without tables gets the standard ones, and a whole one is left as it is", () => {
    const [bare] = colourBars("MJPG", 64, 64, 128);
    assert.deepEqual([huffmanTables(bare), huffmanTables(repairJpeg(bare).jpeg)], [[], huffmanTables(reference)]);
    assert.deepEqual(repairJpeg(Buffer.concat([reference, Buffer.alloc(99)])), { jpeg: reference, ended: true });
    assert.deepEqual(repairJpeg(reference.subarray(0, -2)), { jpeg: reference, ended: false });
    for (const broken of [Buffer.alloc(0), Buffer.alloc(99), reference.subarray(0, 50)])
      assert.equal(repairJpeg(broken), undefined);
  });

  test("curl gets a snapshot with its tables, and the camera is free again by then", async (t) => {
    const { at, camera } = await served(t, "MJPG");
    const { bytes } = await run(t, "curl", ["-sf", "-H", `Authorization: Bearer ${VIEW_TOKEN}`, at("snapshot.jpg")]);
    assert.deepEqual(huffmanTables(bytes), huffmanTables(reference));
    assertColours(await barsIn(bytes), MJPEG_BARS);
    assert.equal((await camera.setFrameRate(15)).exact, true);
  });

  test("ffmpeg reads the stream, scaled as asked, and it closes when ffmpeg leaves", async (t) => {
    const { at, kernel } = await served(t, "YUYV");
    const { bytes, stderr } = await run(t, "ffmpeg", [
      "-v",
      "error",
      "-i",
      at(`stream.mjpg?token=${TOKEN}&width=150`),
      ..."-frames:v 5 -pix_fmt rgb24 -f rawvideo -".split(" "),
    ]);
    assert.deepEqual([stderr, bytes.length], ["", 5 * 160 * 120 * 3]);
    assertColours(
      Array.from({ length: 8 }, (_, bar) => [...bytes.subarray(bar * 60 + 30).subarray(0, 3)]),
      bars(),
      10,
    );
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });

  test("each refusal has its status and its reason", async (t) => {
    const { at, camera } = await served(t, "MJPG");
    const answer = async (url) => {
      const response = await fetch(url);
      return `${response.status} ${await response.text()}`;
    };
    assert.match(await answer(at("snapshot.jpg")), /^401 UNAUTHORIZED/);
    assert.match(await answer(at("stream.mjpg?token=wrong")), /^401 /);
    assert.match(await answer(at(`snapshot.jpg?token=${TOKEN}&width=wide`)), /^400 .*width takes/);
    assert.match(await answer(at(`../nope/snapshot.jpg?token=${TOKEN}`)), /^404 /);
    await camera.lease("mine");
    assert.match(await answer(at(`snapshot.jpg?token=${TOKEN}`)), /^409 LEASED/);
  });
});
