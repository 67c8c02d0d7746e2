import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { cliFor } from "../support/commands.ts";
import { decoded, ffmpeg } from "../support/pictures.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, sleep, suite, until } from "../support/suite.ts";

const [FRAME] = colourBars("YUYV", 640, 480, 128);

async function setUp(t) {
  const lab = await simulate(t);
  return { ...lab, cli: cliFor(t, lab.url, TOKEN), file: join(scratchFolder(t), "out") };
}

suite("pictures from the command", (test) => {
  test("a recording on standard output holds frames alone, and text goes elsewhere", async (t) => {
    const { cli } = await setUp(t);
    const { bytes, stderr, status } = await cli("-p 15 --stream-mmap 3 --stream-count=0x2 --stream-to - --json");
    assert.deepEqual([status, bytes.equals(Buffer.concat([FRAME, FRAME]))], [0, true]);
    assert.match(stderr, /"frames": 2/);
  });

  test("an interrupted recording ends after a whole frame, and frees the camera", async (t) => {
    const { cli, file, kernel } = await setUp(t);
    const recording = cli.start(`--stream-mmap --stream-to=${file}`);
    await until(() => readFileSync(file).length > FRAME.length);
    recording.child.kill("SIGINT");
    assert.deepEqual([(await recording.ended).status, readFileSync(file).length % FRAME.length], [0, 0]);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });

  test("a recording that loses frames to a slow reader says so, and fails with --strict", async (t) => {
    const { cli } = await setUp(t);
    const recording = cli.start("--stream-mmap --stream-count=110 --stream-to=- --strict");
    await until(() => recording.bytes.length);
    recording.child.stdout.pause();
    await sleep(5000);
    recording.child.stdout.resume();
    const { status, stderr, bytes } = await recording.ended;
    assert.deepEqual([status, bytes.length], [255, 110 * FRAME.length]);
    assert.match(stderr, /\d+ frames are lost, because the link or this end was too slow/);
  });

  test("--snapshot and --mjpeg take the options of the URLs", async (t) => {
    const { cli, open } = await setUp(t);
    const { bytes } = await cli("--snapshot - --width 160 --skip 1 --keep 60");
    assert.deepEqual(
      [(await decoded(bytes)).width, (await (await open()).state()).stream.state === "idle"],
      [160, false],
    );
    const movie = await cli("--mjpeg - --width 80 --fps 20 --stream-count 3");
    assert.equal(ffmpeg("-f mjpeg -i - -pix_fmt gray", movie.bytes).length, 3 * 80 * 60);
  });

  test("a mistake is named before anything changes, and a busy camera leaves the file as it was", async (t) => {
    const { cli, file, open, log } = await setUp(t);
    for (const [args, message] of [
      ["--snapshot x --keep 301", /--keep must be a number from 0 to 300, not 301/],
      ["--snapshot x --skip many", /--skip takes a number/],
      ["--mjpeg x --fps 0", /--fps must be/],
      ["--stream-mmap --stream-count=-1", /--stream-count takes a whole number/],
      ["--stream-to x", /--stream-to goes with --stream-mmap/],
      ["--keep 2", /--keep goes with --snapshot/],
    ])
      assert.match((await cli(`-c gain=9 ${args}`)).stderr, message);
    assert.deepEqual(log, []);
    assert.match((await cli("--stream-mmap --stream-to /dev/full")).stderr, /Cannot save the recording: ENOSPC/);
    writeFileSync(file, "earlier");
    await (await open()).lease("mine");
    const { status } = await cli(`--stream-mmap --stream-to ${file}`);
    assert.deepEqual([status, readFileSync(file, "utf8")], [1, "earlier"]);
  });
});
