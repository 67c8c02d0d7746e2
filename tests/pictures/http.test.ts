import { execFileSync } from "node:child_process";
import { output } from "#built/agent/kernel/simulated/output";
import { assertColours, bars, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { huffmanTables } from "../support/huffman.ts";
import { run } from "../support/process.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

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

  test("?action= gives the first camera's pictures, in the form that printers' front ends parse", async (t) => {
    const { url, kernel } = await simulate(t, [output(), webcam()]);
    const get = (query) => fetch(`${url}?${query}`);
    assert.deepEqual([(await get("action=snapshot")).status, (await get("action=stream")).status], [401, 401]);
    const still = await get(`action=snapshot&token=${VIEW_TOKEN}&skip=0&bypassCache=7&1700000000`);
    assertColours(await barsIn(await still.arrayBuffer()), bars());
    const stream = await get(`action=stream&token=${VIEW_TOKEN}&timestamp=1`);
    const [, boundary] = /^multipart\/.*boundary=([^"]+)$/.exec(stream.headers.get("content-type"));
    let text = "";
    for await (const chunk of stream.body) {
      text += Buffer.from(chunk).toString("latin1");
      if (text.split(`--${boundary}`).length > 2) break;
    }
    const [, length, rest] = /\r\ncontent-length: (\d+)\r\n(?:[^\r]+\r\n)*\r\n(.*)/is.exec(text);
    assertColours(await barsIn(Buffer.from(rest.slice(0, length), "latin1")), bars());
    assert.ok(rest.startsWith(`\r\n--${boundary}`, length));
    for (const path of ["/demo/video0", "/demo/video1"]) kernel.unplug(path);
    await until(async () => (await get(`action=snapshot&token=${TOKEN}`)).status === 404);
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
