import { createHash } from "node:crypto";
import { PIXEL_FORMATS } from "#built/codec-as/pictures/formats";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { cliFor } from "../support/commands.ts";
import { decoded, likeness } from "../support/pictures.ts";
import { assert, nonEmpty, suite } from "../support/suite.ts";
import { DESK, exec, open, plug, RANGE, sharedAgent, TOKEN, v4l2ctl, vivid } from "./lab/lab.ts";

/** vivid's first pattern: 75% bars. */
const VIVID_BARS = bars(191);
/** It makes grey with BT.709's weights. */
const VIVID_GREYS = VIVID_BARS.map(([r, g, b]) => Array(3).fill(0.2126 * r + 0.7152 * g + 0.0722 * b));

/** What vivid has that is too rare for a picture: HSV, and 8 to 18 bits of colour in unusual orders. */
const RARE = /^(HSV.|RGB1|BGRH|Y444|YUV[OP]|R444|[ABGRX]{2}12|(RA|RX|AB|XB|BA|BX)15)$/;

async function plainVivid(t, kind?) {
  const path = await vivid(kind);
  t.after(() => v4l2ctl(path, "-c osd_text_mode=0,test_pattern=0,quantization=0").then(() => vivid(kind)));
  await v4l2ctl(path, "-c osd_text_mode=2");
  return open(t, path);
}

suite("formats on real drivers", (test) => {
  test("every common format of vivid gives its bars", async (t) => {
    const seen = new Set();
    for (const kind of ["capture", "multiplanar"]) {
      const camera = await plainVivid(t, kind);
      await camera.setFrameRate(60);
      for (const { format } of nonEmpty(await camera.modes({ formatsOnly: true }))) {
        if (seen.has(format)) continue;
        seen.add(format);
        assert.ok(PIXEL_FORMATS.has(format) || RARE.test(format), `${format} has no picture`);
        if (!PIXEL_FORMATS.has(format)) continue;
        const isGrey = /^(GREY|Y1\d)/.test(format);
        await v4l2ctl(camera.info.path, `-v 'width=320,height=180,pixelformat=${format}'`);
        assert.equal((await camera.getFormat()).format, format);
        const shown = await barsIn(await camera.snapshot({ skip: 0 }));
        assertColours(
          shown,
          isGrey ? VIVID_GREYS : VIVID_BARS,
          PIXEL_FORMATS.get(format).word?.includes("R") ? 10 : 6,
          format,
        );
      }
    }
    assert.ok(seen.size > 80);
  });

  test("sequential fields give the picture that interlaced ones do, and alternating ones its shape", async (t) => {
    const camera = await plainVivid(t);
    const picture = async (format, field, height = 576) => {
      await v4l2ctl(camera.info.path, `-v width=720,height=${height},pixelformat=${format},field=${field}`);
      return decoded(await camera.snapshot({ skip: 0 }));
    };
    await v4l2ctl(camera.info.path, "-i 2 -s pal");
    // Each input has a brightness of its own, and v4l2-ctl sets controls before the input.
    await v4l2ctl(camera.info.path, "-c brightness=384,contrast=128,saturation=128,hue=0");
    for (const [pattern, format] of [
      ["Alternating Hor Lines", "YUYV"],
      ["Horizontal 100% Colorbar", "NV12"],
    ]) {
      await camera.setControl("test_pattern", pattern);
      const woven = await picture(format, "interlaced");
      for (const field of ["seq_tb", "seq_bt"]) {
        const decibels = likeness((await picture(format, field)).data, woven.data);
        assert.ok(decibels > 28, `${pattern} in ${field}: ${decibels} dB`);
      }
    }
    const { width, height, at } = await picture("YUYV", "alternate", 288);
    assert.deepEqual([width, height], [720, 576]);
    assertColours(
      Array.from({ length: 8 }, (_, bar) => at(360, (bar + 0.5) * 72)),
      bars(),
    );
  });

  test("a thermal camera's sliver of levels is stretched from black to white", async (t) => {
    const camera = await open(t, (await plug(t, { ...RANGE, levels: [29_515, 30_715] })).path);
    await camera.setFormat({ format: "Y16" });
    const { at } = await decoded(await camera.snapshot());
    assert.deepEqual([at(20, 60)[0], at(80, 60)[0]], [0, 255]);
  });

  test("a recording has the bytes of v4l2-ctl's, from the same frames", async (t) => {
    const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
    // Each of this webcam's first frames differs from the last, and the first is cut.
    const webcam = await plug(t, { ...DESK, glareFrames: 20, cutFirst: 1 });
    const [single, multiple] = [await plainVivid(t), await plainVivid(t, "multiplanar")].map(({ info }) => info.path);
    for (const [path, mode, flags] of [
      [webcam.path, "-v width=1280,height=720,pixelformat=MJPG -p 7.5", "--stream-count=2"],
      [webcam.path, "-p 7.5", "--stream-skip=3 --stream-count=4"],
      [single, "-v pixelformat=UYVY,bytesperline=2048 -p 15", "--stream-count=2"],
      [multiple, "-v pixelformat=YM12", "--stream-skip=1 --stream-count=2"],
      [multiple, "-v pixelformat=NM16", "--stream-count=1"],
    ]) {
      await v4l2ctl(path, mode);
      const theirs = await exec(`v4l2-ctl -d ${path} --stream-mmap ${flags} --stream-to=- 2>/dev/null | sha256sum`);
      const { bytes, status } = await cli(`-d ${path} --stream-mmap ${flags} --stream-to=-`);
      assert.deepEqual(
        [status, bytes.length > 0, createHash("sha256").update(bytes).digest("hex")],
        [0, true, theirs.slice(0, 64)],
        mode,
      );
    }
  });
}, 300);
