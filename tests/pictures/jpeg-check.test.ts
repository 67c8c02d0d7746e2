import sharp from "sharp";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { JpegCheck } from "#built/agent/pictures/jpeg-check";
import { PixelWasm } from "#built/codec-as/pictures/pixel-wasm";
import { huffmanTables } from "../support/huffman.ts";
import { ffmpeg, noise } from "../support/pictures.ts";
import { seededRandom } from "../support/struct-cases.ts";
import { assert, suite } from "../support/suite.ts";

const wasm = await PixelWasm.load("scalar");
const first = (bytes) => new JpegCheck(wasm).whole(Buffer.from(bytes));
const END = Buffer.from([0xff, 0xd9]);

const scene = (options) => ffmpeg(`-f lavfi -i mandelbrot=s=328x244 -frames:v 1 ${options}`, undefined, "mjpeg");
const plain = scene("-pix_fmt yuvj422p -huffman default -slices 1");
const KINDS = {
  "4:2:2": plain,
  "4:2:0 with tables of its own": scene("-pix_fmt yuvj420p -huffman optimal -q:v 2"),
  "4:4:4": scene("-pix_fmt yuvj444p"),
  "restart markers": scene("-pix_fmt yuvj420p -huffman default -slices 4"),
  grey: await sharp(plain).toColourspace("b-w").jpeg().toBuffer(),
  "no tables": colourBars("MJPG", 320, 240, 128)[0],
};

suite("a camera's JPEGs", (test) => {
  test("a frame without tables gets the standard ones, and a whole one is left as it is", () => {
    const bare = KINDS["no tables"];
    assert.deepEqual([huffmanTables(bare), huffmanTables(first(bare).file())], [[], huffmanTables(plain)]);
    assert.deepEqual(first(Buffer.concat([plain, Buffer.alloc(99)])).file(), plain);
  });

  test("a whole frame passes with or without its end marker, and a cut one in neither case", () => {
    assert.ok(KINDS["restart markers"].includes(Buffer.from("ffdd0004", "hex")));
    for (const [kind, jpeg] of Object.entries(KINDS)) {
      assert.deepEqual(first(jpeg.subarray(0, -2))?.file(), first(jpeg).file(), kind);
      for (const length of [0, 50, jpeg.length >> 2, jpeg.length >> 1, jpeg.length - 8])
        assert.equal(first(jpeg.subarray(0, length)), undefined, `${kind}, cut to ${length}`);
      assert.equal(first(Buffer.concat([jpeg.subarray(0, jpeg.length >> 1), END])), undefined, kind);
    }
  });

  test("a frame that lost packets in the middle is caught in a running stream", () => {
    const check = new JpegCheck(wasm);
    const holed = Buffer.concat([plain.subarray(0, plain.length >> 2), plain.subarray(plain.length >> 1)]);
    assert.deepEqual(
      [plain, holed, holed, plain].map((frame) => !!check.whole(frame)),
      [true, false, false, true],
    );
  });

  test("a progressive frame is judged by its end marker", async () => {
    const [check, jpeg] = [new JpegCheck(wasm), await sharp(plain).jpeg({ progressive: true }).toBuffer()];
    assert.deepEqual([check.whole(jpeg).levels(), check.whole(jpeg.subarray(0, -99))], [[], undefined]);
  });

  test("its brightness is that of ffmpeg's decoding", () => {
    for (const [kind, jpeg] of Object.entries(KINDS)) {
      const luma = ffmpeg("-f mjpeg -i - -pix_fmt gray", jpeg);
      const mean = luma.reduce((sum, value) => sum + value) / luma.length;
      assert.ok(Math.abs(first(jpeg).levels()[0] - mean) < 2, `${kind}: ${first(jpeg).levels()} against ${mean}`);
    }
  });

  test("no bytes make the check throw, or spoil it for the next frame", () => {
    const random = seededRandom(3);
    const kinds = Object.values(KINDS);
    let levelsChecked = 0;
    for (let round = 0; round < 3000; round++) {
      const frame = Buffer.from(kinds[round % kinds.length]);
      for (const value of noise(1 + (round % 8), round)) frame[Math.floor(random() ** 4 * frame.length)] = value;
      const whole = first(frame);
      if (!whole) continue;
      // The levels are unknown for some kinds of JPEG, such as progressive ones.
      levelsChecked += whole.levels().length;
      assert.ok(whole.levels().every(Number.isFinite) && whole.file().length);
    }
    assert.ok(levelsChecked > 0);
    assert.deepEqual(first(plain).file(), plain);
  });
});
