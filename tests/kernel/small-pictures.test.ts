import sharp from "sharp";
import { assertColours, bars, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { assert, suite } from "../support/suite.ts";
import { firstOf } from "../support/viewing.ts";
import { DESK, open, sharedWebcam, vivid } from "./lab/lab.ts";

/** Checks each way of turning a camera's picture of vertical bars, which is 640x360 when it is upright. */
async function assertTurns(camera, options, upright) {
  for (const [rotate, mirror, isReversed] of [
    [0, false, false],
    [0, true, true],
    [90, false, false],
    [90, true, false],
    [180, false, true],
    [180, true, false],
    [270, false, true],
  ]) {
    const size = rotate % 180 ? [360, 640] : [640, 360];
    const [frame] = await firstOf(1, camera.frames({ ...options, width: size[0], rotate, mirror }));
    const { width, height } = await sharp(frame.jpeg).metadata();
    assert.deepEqual([frame.width, frame.height, width, height], [...size, ...size]);
    // vivid writes text near the top left, so the bars are read along the middle.
    const level = await sharp(frame.jpeg)
      .rotate(rotate % 180 ? 270 : 0)
      .png()
      .toBuffer();
    const middle = await sharp(level).extract({ left: 0, top: 170, width: 640, height: 20 }).toBuffer();
    assertColours(await barsIn(middle), isReversed ? upright.toReversed() : upright, 8, `${rotate} ${mirror}`);
  }
}

suite("small and turned pictures from real drivers", (test) => {
  test("uvcvideo's MJPEG is scaled only with a quality, and can be turned", async (t) => {
    const camera = await open(t, await sharedWebcam(DESK));
    await camera.apply({ format: "MJPG", width: 1280, height: 720 });
    assert.equal((await sharp(await camera.snapshot({ width: 160 })).metadata()).width, 1280);
    for (const width of [1280, 640, 320, 160]) {
      const jpeg = await camera.snapshot({ width, quality: 75 });
      assert.equal((await sharp(jpeg).metadata()).width, width);
      assertColours(await barsIn(jpeg), MJPEG_BARS, 8, `${width} wide`);
    }
    await assertTurns(camera, { quality: 60 }, MJPEG_BARS);
  });

  test("vivid's raw frames take a quality, and can be turned", async (t) => {
    const camera = await open(t, await vivid());
    await camera.apply({ format: "YUYV", width: 1280, height: 720 });
    const [low, usual] = [await camera.snapshot({ quality: 10 }), await camera.snapshot()];
    assert.ok(low.length < usual.length / 2, `${low.length} and ${usual.length} bytes`);
    await assertTurns(camera, {}, bars(191));
  });
}, 240);
