import { execFileSync } from "node:child_process";
import { rawLayoutOf } from "#built/agent/capture/pixel-source";
import { loadConverter } from "#built/codec-as/pixels";
import { seededRandom } from "../support/struct-cases.ts";
import { assert, suite } from "../support/suite.ts";

const FORMATS = {
  YUYV: "yuyv422",
  UYVY: "uyvy422",
  NV12: "nv12",
  YU12: "yuv420p",
  GREY: "gray",
  "Y16 ": "gray16le",
  RGB3: "rgb24",
  BGR3: "bgr24",
};
const [WIDTH, HEIGHT] = [72, 16];

const [simd, scalar] = [await loadConverter("simd"), await loadConverter("scalar")];

const ffmpeg = (args, input) =>
  execFileSync("ffmpeg", ["-v", "error", ...args.split(" "), "-f", "rawvideo", "-"], { input });
const described = (format, more = {}) => ({
  format,
  width: WIDTH,
  height: HEIGHT,
  planes: [{ bytesPerLine: 0 }],
  colorspace: 8,
  ycbcrEncoding: 0,
  quantization: 0,
  ...more,
});
const largestError = (a, b) => Math.max(...Array.from(a, (value, index) => Math.abs(value - b[index])));

function noise(length, seed = 1) {
  const random = seededRandom(seed);
  return Uint8Array.from({ length }, () => random() * 256);
}

/** Flat 8x8 blocks of random colours, so that the way chroma is sampled does not matter. */
const colours = noise((WIDTH / 8) * (HEIGHT / 8) * 3);
const original = Uint8Array.from({ length: WIDTH * HEIGHT * 3 }, (_, at) => {
  const pixel = Math.floor(at / 3);
  return colours[(Math.floor(pixel / WIDTH / 8) * (WIDTH / 8) + Math.floor((pixel % WIDTH) / 8)) * 3 + (at % 3)];
});

const encode = (pixelFormat, matrix, range) =>
  ffmpeg(
    `-f rawvideo -pix_fmt rgb24 -s ${WIDTH}x${HEIGHT} -i - -vf scale=out_color_matrix=${matrix}:out_range=${range}:flags=neighbor+accurate_rnd -pix_fmt ${pixelFormat}`,
    original,
  );

suite("pixel conversion", (test) => {
  for (const format of ["YUYV", "UYVY", "NV12", "YU12"]) {
    test(`${format} gives back the colours that ffmpeg encoded, in each encoding and range`, () => {
      for (const [matrix, range, details] of [
        ["bt601", "limited", {}],
        ["bt601", "full", { colorspace: 7 }],
        ["bt709", "limited", { colorspace: 3 }],
        ["bt709", "full", { ycbcrEncoding: 2, quantization: 1 }],
        ["bt601", "limited", { colorspace: 3, ycbcrEncoding: 1, quantization: 2 }],
        ["bt2020", "limited", { colorspace: 10 }],
        ["smpte240m", "limited", { ycbcrEncoding: 8 }],
      ]) {
        const { data } = simd(
          encode(FORMATS[format], matrix, range),
          rawLayoutOf(described(format, details)).source,
          0,
        );
        assert.ok(largestError(data, original) <= 3, `${matrix} ${range}: ${largestError(data, original)}`);
      }
    });
  }

  test("RGB and BGR are exact, and grey follows its range", () => {
    for (const format of ["RGB3", "BGR3"])
      assert.deepEqual(
        simd(encode(FORMATS[format], "bt601", "full"), rawLayoutOf(described(format)).source, 0).data,
        original,
      );
    const levels = (format, bytes, quantization) =>
      [
        ...simd(Uint8Array.from(bytes), rawLayoutOf(described(format, { width: 3, height: 1, quantization })).source, 0)
          .data,
      ].filter((_, at) => at % 3 === 0);
    assert.deepEqual(
      [levels("GREY", [16, 126, 235], 0), levels("GREY", [16, 126, 235], 1)],
      [
        [0, 128, 255],
        [16, 126, 235],
      ],
    );
    assert.deepEqual(levels("Y16 ", [255, 0, 0, 128, 0, 255], 1), [0, 128, 255]);
  });

  test("padding at the end of rows is skipped", () => {
    for (const [format, rowBytes] of [
      ["YUYV", [WIDTH * 2]],
      ["NV12", [WIDTH, WIDTH]],
      ["YU12", [WIDTH, WIDTH / 2, WIDTH / 2]],
    ]) {
      const packed = encode(FORMATS[format], "bt601", "limited");
      let at = 0;
      const rows = rowBytes.flatMap((length, plane) =>
        Array.from({ length: plane ? HEIGHT / 2 : HEIGHT }, () => {
          at += length;
          return Buffer.concat([packed.subarray(at - length, at), noise((20 * length) / rowBytes[0])]);
        }),
      );
      const { source } = rawLayoutOf(described(format, { planes: [{ bytesPerLine: rowBytes[0] + 20 }] }));
      assert.ok(largestError(simd(Buffer.concat(rows), source, 0).data, original) <= 3, format);
    }
  });

  test("halving averages, as ffmpeg's area filter does", () => {
    const picture = noise(64 * 16 * 3);
    for (const halvings of [1, 2, 3]) {
      const expected = ffmpeg(
        `-f rawvideo -pix_fmt rgb24 -s 64x16 -i - -vf format=gbrp,scale=${64 >> halvings}:${16 >> halvings}:flags=area+accurate_rnd -pix_fmt rgb24`,
        picture,
      );
      assert.ok(
        largestError(simd(picture, rawLayoutOf(described("RGB3", { width: 64 })).source, halvings).data, expected) <= 2,
      );
    }
  });

  test("with and without SIMD the bytes are the same, at any width", () => {
    for (const format of Object.keys(FORMATS)) {
      for (const [width, height, halvings] of [
        [2, 2, 0],
        [18, 5, 0],
        [34, 8, 1],
        [126, 17, 2],
        [250, 24, 3],
      ]) {
        const { source, planeBytes } = rawLayoutOf(described(format, { width, height, quantization: 2 }));
        const frame = noise(planeBytes[0], width);
        assert.deepEqual(simd(frame, source, halvings), scalar(frame, source, halvings), `${format} ${width}`);
      }
    }
  });
});
