import sharp from "sharp";
import { PIXEL_FORMATS } from "#built/codec-as/pictures/formats";
import { compressor, decoded, ffmpeg, layoutOf, likeness, noise } from "../support/pictures.ts";
import { assert, nonEmpty, suite } from "../support/suite.ts";

/** ffmpeg's names, for the formats that it has. */
const YCBCR = {
  YUYV: "yuyv422",
  YVYU: "yvyu422",
  UYVY: "uyvy422",
  NV12: "nv12",
  NV21: "nv21",
  NV24: "nv24",
  NV42: "nv42",
  P010: "p010le",
  YU12: "yuv420p",
  "422P": "yuv422p",
};
const RGB = { RGB3: "rgb24", BGR3: "bgr24", XR24: "bgr0", BX24: "0rgb", XB24: "rgb0", RX24: "0bgr" };
const SHORT_RGB = { RGBP: "rgb565le", RGBR: "rgb565be", RGBO: "rgb555le", RGBQ: "rgb555be" };
const GREY = {
  GREY: "gray",
  "Y10 ": "gray10le",
  "Y12 ": "gray12le",
  "Y14 ": "gray14le",
  "Y16 ": "gray16le",
  "Y16 -BE": "gray16be",
};
const [SIDE, ACROSS, DOWN] = [16, 6, 4];
const [WIDTH, HEIGHT] = [SIDE * ACROSS, SIDE * DOWN];

const [simd, scalar] = [await compressor("simd"), await compressor("scalar")];

/** Flat squares of random colours, so that neither the sampling of chroma nor the compression matters. */
const colours = noise(ACROSS * DOWN * 3);
const colourAt = (x, y, channel) => colours[(Math.floor(y / SIDE) * ACROSS + Math.floor(x / SIDE)) * 3 + channel];
const original = Uint8Array.from({ length: WIDTH * HEIGHT * 3 }, (_, at) =>
  colourAt(Math.floor(at / 3) % WIDTH, Math.floor(at / 3 / WIDTH), at % 3),
);
const encode = (pixelFormat, matrix = "bt601", range = "limited") =>
  ffmpeg(
    `-f rawvideo -pix_fmt rgb24 -s ${WIDTH}x${HEIGHT} -i - -vf scale=out_color_matrix=${matrix}:out_range=${range}:flags=neighbor+accurate_rnd -pix_fmt ${pixelFormat}`,
    original,
  );
const described = (format, more?, starts?) => layoutOf(format, WIDTH, HEIGHT, more, starts);

async function assertSquares(jpeg, what, slack = 5, expected = colours) {
  const { at, width, height } = await decoded(jpeg);
  const middles = Array.from({ length: ACROSS * DOWN }, (_, square) =>
    at((((square % ACROSS) + 0.5) * width) / ACROSS, ((Math.floor(square / ACROSS) + 0.5) * height) / DOWN),
  );
  const error = Math.max(...middles.flat().map((value, index) => Math.abs(value - expected[index])));
  assert.ok(error <= slack, `${what} is off by ${error}`);
}

/** As the kernel's documentation lays them out: the high bytes of a few samples, and then their low bits together. */
function packForMipi(samples, bits) {
  const group = bits === 12 ? 2 : 4;
  return Uint8Array.from(
    Array.from({ length: samples.length / group }, (_, index) => {
      const some = [...samples.subarray(index * group, (index + 1) * group)];
      const low = some.reduceRight((sum, sample) => (sum << (bits - 8)) | (sample % 2 ** (bits - 8)), 0);
      const lowBytes = Array.from({ length: (group * (bits - 8)) / 8 }, (_, byte) => low >> (8 * byte));
      return [...some.map((sample) => sample >> (bits - 8)), ...lowBytes];
    }).flat(),
  );
}

const words = (values) => new Uint8Array(Uint16Array.from(values).buffer);

suite("pixel conversion", (test) => {
  test("each YCbCr format gives back the colours that ffmpeg encoded", async () => {
    for (const [format, name] of Object.entries(YCBCR))
      await assertSquares(simd(encode(name), described(format)), format);
  });

  test("so does each encoding and range", async () => {
    for (const format of ["YUYV", "NV24"]) {
      for (const [matrix, range, details] of [
        ["bt601", "full", { colorspace: 7 }],
        ["bt709", "limited", { colorspace: 3 }],
        ["bt709", "full", { ycbcrEncoding: 2, quantization: 1 }],
        ["bt601", "limited", { colorspace: 3, ycbcrEncoding: 1, quantization: 2 }],
        ["bt2020", "limited", { colorspace: 10 }],
        ["smpte240m", "limited", { ycbcrEncoding: 8 }],
      ])
        await assertSquares(
          simd(encode(YCBCR[format], matrix, range), described(format, details)),
          `${matrix} ${range}`,
        );
    }
  });

  test("so do RGB in each order and grey of each depth", async () => {
    for (const [format, name] of Object.entries({ ...RGB, ...SHORT_RGB }))
      await assertSquares(simd(encode(name, "bt601", "full"), described(format)), format, format in RGB ? 4 : 11);
    const greys = [...colours].map((_, at) =>
      [0.299, 0.587, 0.114].reduce((sum, share, channel) => sum + share * colours[at - (at % 3) + channel], 0),
    );
    for (const [format, name] of Object.entries(GREY)) {
      await assertSquares(simd(encode(name, "bt601", "full"), described(format, { colorspace: 11 })), format, 3, greys);
      await assertSquares(simd(encode(name, "bt601", "limited"), described(format)), `limited ${format}`, 3, greys);
    }
  });

  test("Bayer gives its colours in each order and depth, packed and unpacked", async () => {
    for (const [order, fourccs] of Object.entries({
      BGGR: ["BA81", "BG10", "BG12", "BG14", "BYR2", "pBAA", "pBCC", "pBEE"],
      GBRG: ["GBRG", "GB10", "GB12", "GB14", "GB16", "pGAA", "pGCC", "pGEE"],
      GRBG: ["GRBG", "BA10", "BA12", "GR14", "GR16", "pgAA", "pgCC", "pgEE"],
      RGGB: ["RGGB", "RG10", "RG12", "RG14", "RG16", "pRAA", "pRCC", "pREE"],
    })) {
      const sensor = (bits) =>
        Uint16Array.from({ length: WIDTH * HEIGHT }, (_, at) => {
          const [x, y] = [at % WIDTH, Math.floor(at / WIDTH)];
          return Math.round((colourAt(x, y, "RGB".indexOf(order[(y % 2) * 2 + (x % 2)])) * (2 ** bits - 1)) / 255);
        });
      const frames = [
        Uint8Array.from(sensor(8)),
        ...[10, 12, 14, 16].map((bits) => words(sensor(bits))),
        ...[10, 12, 14].map((bits) => packForMipi(sensor(bits), bits)),
      ];
      for (const [index, format] of fourccs.entries()) {
        assert.equal(described(format).planeBytes[0], frames[index].length, format);
        await assertSquares(simd(frames[index], described(format)), format, 14);
      }
    }
  });

  test("a Bayer picture's detail is that of ffmpeg's", async () => {
    const frame = ffmpeg("-f lavfi -i mandelbrot=s=320x240 -frames:v 1 -pix_fmt gray");
    const theirs = ffmpeg("-f rawvideo -pix_fmt bayer_grbg8 -s 320x240 -i - -pix_fmt rgb24", frame);
    assert.ok(likeness((await decoded(simd(frame, layoutOf("GRBG", 320, 240)))).data, theirs) > 31);
  });

  test("padding at the end of rows is skipped, and planes may have buffers of their own", async () => {
    for (const [format, name, rowBytes] of [
      ["YUYV", "yuyv422", [WIDTH * 2]],
      ["NV12", "nv12", [WIDTH, WIDTH]],
      ["YU12", "yuv420p", [WIDTH, WIDTH / 2, WIDTH / 2]],
      ["YM12", "yuv420p", [WIDTH, WIDTH / 2, WIDTH / 2]],
    ]) {
      const [packed, hasBuffers] = [encode(name), format === "YM12"];
      const strides = rowBytes.map((length) => length + (hasBuffers ? 10 : (20 * length) / rowBytes[0]));
      let at = 0;
      const planes = rowBytes.map((length, plane) => {
        const rows = Array.from({ length: plane ? HEIGHT / 2 : HEIGHT }, () => {
          at += length;
          return Buffer.concat([packed.subarray(at - length, at), noise(strides[plane] - length)]);
        });
        return Buffer.concat([...rows, noise(hasBuffers ? 333 : 0)]);
      });
      const starts = planes.map((_, plane) => Buffer.concat(planes.slice(0, plane)).length);
      const given = strides.slice(0, hasBuffers ? 3 : 1).map((bytesPerLine) => ({ bytesPerLine }));
      await assertSquares(simd(Buffer.concat(planes), described(format, { planes: given }, starts)), format);
    }
  });

  test("fields that follow each other are woven in their order, and a lone field is given its height", async () => {
    const fields = Buffer.concat([Buffer.alloc(64 * 8, 200), Buffer.alloc(64 * 8, 50)]);
    const rows = async (field) => {
      const { at, height } = await decoded(simd(fields, layoutOf("GREY", 64, 16, { field, quantization: 1 })));
      return Array.from({ length: height }, (_, y) => (at(9, y)[0] > 125 ? "#" : ".")).join("");
    };
    assert.deepEqual(
      [await rows(4), await rows(5), await rows(6), await rows(7)],
      ["########........", "#.".repeat(8), ".#".repeat(8), "#".repeat(16) + ".".repeat(16)],
    );
  });

  test("deep grey is stretched where it uses a sliver of its range, whatever its dead pixels do", async () => {
    const shown = async (format, low, high, dead = []) => {
      const values = Array.from({ length: 96 * 96 }, (_, at) => dead[at - 96] ?? (at % 96 < 48 ? low : high));
      const { at } = await decoded(simd(words(values), layoutOf(format, 96, 96, { quantization: 1 })));
      return [at(20, 50)[0], at(70, 50)[0]];
    };
    assert.deepEqual(await shown("Y16 ", 29_515, 30_715), [0, 255]);
    assert.deepEqual(await shown("Y16 ", 29_515, 30_715, [0, 0, 0, 0, 65_535, 65_535, 65_535, 65_535]), [0, 255]);
    assert.deepEqual(await shown("Y12 ", 1800, 1900), [0, 255]);
    assert.deepEqual(await shown("Y16 ", 32 * 257, 200 * 257), [32, 200]);
    assert.deepEqual(await shown("Y16 ", 128 * 257, 128 * 257), [128, 128]);
  });

  test("halving averages, as ffmpeg's area filter does", async () => {
    const source = "-f lavfi -i mandelbrot=s=640x480 -frames:v 1";
    for (const [format, name] of [
      ["RGB3", "rgb24"],
      ["YUYV", "yuyv422"],
      ["NV12", "nv12"],
    ]) {
      const frame = ffmpeg(`${source} -pix_fmt ${name}`);
      for (const halvings of [1, 2, 3]) {
        const [width, height] = [640 >> halvings, 480 >> halvings];
        const expected = ffmpeg(`${source} -vf format=gbrp,scale=${width}:${height}:flags=area -pix_fmt rgb24`);
        const best = await decoded(
          await sharp(expected, { raw: { width, height, channels: 3 } })
            .jpeg({ quality: 80 })
            .toBuffer(),
        );
        const ours = await decoded(simd(frame, layoutOf(format, 640, 480), halvings));
        assert.ok(likeness(ours.data, expected) > likeness(best.data, expected) - 0.5, `${format} ${halvings}`);
      }
    }
  });

  test("a JPEG is as good and as small as libjpeg's at quality 80, at any size", async () => {
    const scene = (name, width, height) =>
      ffmpeg(`-f lavfi -i ${name}=s=640x480 -frames:v 1 -vf format=rgb24,crop=${width}:${height} -pix_fmt rgb24`);
    for (const [frame, width, height] of [
      [scene("mandelbrot", 640, 480), 640, 480],
      [scene("testsrc2", 333, 217), 333, 217],
      [noise(100 * 50 * 3), 100, 50],
      [noise(64 * 64 * 3).map((value) => (value < 128 ? 0 : 255)), 64, 64],
    ]) {
      const ours = simd(frame, layoutOf("RGB3", width, height));
      const theirs = await sharp(frame, { raw: { width, height, channels: 3 } })
        .jpeg({ quality: 80, optimiseCoding: false, quantisationTable: 0 })
        .toBuffer();
      const [our, their] = [likeness((await decoded(ours)).data, frame), likeness((await decoded(theirs)).data, frame)];
      assert.ok(
        our > their - 0.2 && ours.length < theirs.length * 1.06,
        `${our} dB in ${ours.length}, against ${their} in ${theirs.length}`,
      );
    }
  });

  test("with and without SIMD the bytes are the same, for every format and at any size", async () => {
    for (const format of nonEmpty(PIXEL_FORMATS.keys())) {
      for (const [width, height, halvings, field] of [
        [1, 1, 0, 1],
        [19, 5, 0, 5],
        [34, 8, 1, 7],
        [127, 17, 2, 6],
        [250, 24, 3, 1],
      ]) {
        const layout = layoutOf(format, width, height, { quantization: 2, ycbcrEncoding: 2, field });
        const frame = noise(layout.planeBytes[0], width);
        const jpeg = simd(frame, layout, halvings);
        assert.deepEqual(jpeg, scalar(frame, layout, halvings), `${format} ${width}`);
        assert.equal((await decoded(jpeg)).width, width >> halvings);
      }
    }
  });
});
