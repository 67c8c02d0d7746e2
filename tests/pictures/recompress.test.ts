import sharp from "sharp";
import { convert } from "#built/codec-as/pictures/convert";
import { fitTable } from "#built/codec-as/pictures/huffman-codes";
import { orient } from "#built/codec-as/pictures/orient";
import { cjpeg, detailedJpeg, detailedPixels } from "../support/detailed-frames.ts";
import { ffmpeg, layoutOf, likeness, noise } from "../support/pictures.ts";
import { djpeg, recompressor } from "../support/recompressing.ts";
import { seededRandom } from "../support/struct-cases.ts";
import { assert, suite } from "../support/suite.ts";

const [simd, scalar] = [await recompressor("simd"), await recompressor("scalar")];
const SCALES = [0, 1, 2, 3];
const TURNS = [0, 90, 180, 270].flatMap((rotate) => [false, true].map((mirror) => ({ rotate, mirror })));

const scene = (flags, width = 331, height = 203) => cjpeg(detailedPixels(width, height), width, height, flags);

/** Each segment of the header, with its marker and length, and then the rest. */
function partsOf(jpeg) {
  const parts = [jpeg.subarray(0, 2)];
  let at = 2;
  for (; jpeg[at + 1] !== 0xda; at += parts.at(-1).length)
    parts.push(jpeg.subarray(at, at + 2 + jpeg.readUInt16BE(at + 2)));
  return [...parts, jpeg.subarray(at)];
}
const without = (marker, jpeg) => Buffer.concat(partsOf(jpeg).filter((part) => part[1] !== marker));

/** A copy, with other bytes at this distance from the frame header's marker. */
function patched(jpeg, offset, bytes) {
  const copy = Buffer.from(jpeg);
  partsOf(copy)
    .find((part) => part[1] === 0xc0)
    .set(bytes, offset);
  return copy;
}
const claiming = (jpeg, width, height) => patched(jpeg, 5, [height >> 8, height, width >> 8, width]);

const kindsAt = (...size) => ({
  "4:2:2": scene("-sample 2x1", ...size),
  "4:2:0 with tables of its own": scene("-sample 2x2 -optimize -quality 95", ...size),
  "4:4:4": scene("-sample 1x1", ...size),
  "4:4:0": scene("-sample 1x2", ...size),
  "4:2:2 in tall units, as FFmpeg writes it": scene("-sample 2x2,1x2,1x2", ...size),
  grey: scene("-grayscale", ...size),
  "grey that claims large units": scene("-grayscale -sample 2x2", ...size),
  "a restart in each row": scene("-sample 2x1 -restart 1", ...size),
  "a restart after every third unit": scene("-sample 2x2 -restart 3B", ...size),
  "no Huffman tables": without(0xc4, scene("-sample 2x1", ...size)),
});
const KINDS = kindsAt();

const largestGap = (a, b) => a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);

/** Turns RGB with libvips. */
async function turned({ data, width, height }, { rotate, mirror }) {
  const options = { resolveWithObject: true };
  const rotated = await sharp(data, { raw: { width, height, channels: 3 } })
    .rotate(rotate)
    .raw()
    .toBuffer(options);
  const result = await sharp(rotated.data, { raw: rotated.info }).flop(mirror).raw().toBuffer(options);
  return { data: result.data, width: result.info.width, height: result.info.height };
}

function assertAlike(ours, theirs, decibels, what) {
  assert.deepEqual([ours.width, ours.height], [theirs.width, theirs.height], what);
  const found = likeness(ours.data, theirs.data);
  assert.ok(found > decibels, `${what}: ${found} dB`);
}

suite("decoding a camera's JPEG at a smaller size", (test) => {
  test("luma is within two levels of libjpeg's, at every scale", () => {
    const extra = { noise: cjpeg(noise(3 * 64 * 48), 64, 48, "-quality 100"), "16-bit steps": scene("-quality 20") };
    const tiny = Object.fromEntries([1, 7, 17].map((side) => [side, scene("-sample 2x1", side, 18 - side)]));
    for (const [kind, jpeg] of Object.entries({ ...KINDS, ...extra, ...tiny })) {
      for (const halvings of SCALES) {
        const [ours, theirs] = [simd.luma(jpeg, halvings), djpeg(jpeg, `-grayscale -scale 1/${1 << halvings}`).data];
        assert.equal(ours.length, theirs.length, kind);
        assert.ok(largestGap(ours, theirs) <= 2, `${kind}, halved ${halvings} times`);
      }
    }
  });

  test("the new JPEG looks like that of djpeg and cjpeg, and is the same without SIMD", () => {
    for (const [kind, jpeg] of Object.entries(KINDS)) {
      for (const halvings of SCALES) {
        const { data, width, height } = djpeg(jpeg, `-rgb -nosmooth -scale 1/${1 << halvings}`);
        const ours = simd.recompress(jpeg, { halvings, quality: 98 });
        assertAlike(djpeg(ours), djpeg(cjpeg(data, width, height, "-quality 98")), 39, `${kind}, ${halvings}`);
        assert.ok(ours.equals(scalar.recompress(jpeg, { halvings, quality: 98 })), kind);
      }
    }
  });

  test("a camera may leave out the end marker, or a last row of units that is partly outside the picture", () => {
    const jpeg = scene("-sample 2x2", 64, 48);
    assert.deepEqual(simd.recompress(jpeg.subarray(0, -2)), simd.recompress(jpeg));
    const whole = simd.luma(jpeg, 0);
    assert.deepEqual(
      simd.luma(claiming(jpeg, 64, 50), 0),
      Buffer.concat([whole, whole.subarray(-64), whole.subarray(-64)]),
    );
    assert.equal(simd.recompress(claiming(jpeg, 64, 64)), undefined);
  });

  test("other kinds, and damaged ones, are declined", async () => {
    const plain = KINDS["4:2:2"];
    const others = {
      progressive: scene("-progressive"),
      arithmetic: scene("-arithmetic"),
      RGB: scene("-rgb"),
      "RGB by its components' names": without(0xee, scene("-rgb")),
      CMYK: await sharp(plain).toColourspace("cmyk").jpeg().toBuffer(),
      "4:1:1": scene("-sample 4x1"),
      "12 bits": patched(plain, 4, [12]),
      "no steps": without(0xdb, plain),
      "no restart interval": without(0xdd, KINDS["a restart in each row"]),
      "no height": claiming(plain, 331, 0),
      cut: plain.subarray(0, -20),
      empty: Buffer.alloc(0),
      PNG: ffmpeg("-f lavfi -i testsrc -frames:v 1 -c:v png"),
    };
    for (const [kind, jpeg] of Object.entries(others))
      for (const halvings of SCALES) assert.equal(simd.recompress(jpeg, { halvings }), undefined, kind);
  });

  test("a header that claims too much takes no memory", async () => {
    const { wasm, recompress } = await recompressor("simd");
    const [before, jpeg] = [wasm.bytes.length, KINDS.grey];
    assert.equal(recompress(claiming(jpeg, 4000, 3000)), undefined);
    assert.equal(recompress(Buffer.concat([claiming(jpeg, 65_535, 65_535), Buffer.alloc(20e6)])), undefined);
    assert.equal(wasm.bytes.length, before);
  });

  test("mutated JPEGs never trap, and give the same bytes whatever an earlier job left in the memory", async () => {
    const [random, seeds] = [seededRandom(25), Object.values(kindsAt(43, 29))];
    const below = (limit) => Math.floor(random() * limit);
    const pair = [await recompressor("simd"), await recompressor("scalar")];
    const other = cjpeg(noise(3 * 48 * 48), 48, 48, "-optimize -quality 90 -sample 1x1");
    const rounds = Number(process.env.FUZZ_ROUNDS ?? 3000);
    let decoded = 0;
    for (let round = 0; round < rounds; round++) {
      let jpeg = Buffer.from(seeds[round % seeds.length]);
      for (let count = 1 + below(4); count; count--) {
        const at = below(random() < 0.5 ? 220 : jpeg.length);
        if (random() < 0.1) jpeg = Buffer.concat([jpeg.subarray(0, at), jpeg.subarray(below(jpeg.length))]);
        else jpeg[at] = [0, 0xff, below(256), jpeg[at] ^ (1 << below(8))][below(4)];
      }
      const options = { halvings: below(4), quality: 1 + below(100), ...TURNS[below(8)] };
      pair[0].recompress(other, { halvings: below(4) });
      const [first, second] = pair.map(({ wasm, recompress }, index) => {
        wasm.clear();
        wasm.bytes.fill(index ? 0 : 1 + below(255), wasm.reserve(0));
        return recompress(jpeg, options);
      });
      assert.deepEqual(first, second, `round ${round}`);
      if (first && ++decoded % 50 === 0) djpeg(first);
    }
    assert.ok(decoded > rounds / 5 && decoded < rounds * 0.8, `${decoded} were decoded`);
    assert.ok(pair[0].wasm.bytes.length < 4e6);
  });
});

suite("the quality of a JPEG", (test) => {
  const source = detailedJpeg(640, 360);
  const stepsOf = (jpeg) =>
    Buffer.concat(partsOf(jpeg).flatMap((part) => (part[1] === 0xdb ? [part.subarray(4)] : [])));

  test("the steps, the size and the likeness are those of cjpeg", () => {
    const original = djpeg(source);
    for (const quality of [1, 5, 15, 33, 50, 75, 90, 95]) {
      const ours = simd.recompress(source, { quality });
      const theirs = cjpeg(original.data, 640, 360, `-baseline -quality ${quality}${quality < 80 ? " -optimize" : ""}`);
      assert.deepEqual(stepsOf(ours), stepsOf(theirs));
      assert.ok(ours.length < theirs.length * 1.05, `${ours.length} and ${theirs.length} bytes at ${quality}`);
      assertAlike(djpeg(ours), original, likeness(djpeg(theirs).data, original.data) - 0.7, `quality ${quality}`);
    }
  });

  test("a fitted Huffman table has no code of over 16 bits, and leaves the code of all ones unused", () => {
    const doubling = Array.from({ length: 26 }, (_, symbol) => 2 ** symbol);
    for (const counts of [doubling, [0, 0, 7], Array(162).fill(3)]) {
      const table = fitTable(Uint32Array.from(counts));
      const [lengths, symbols] = [[...table.subarray(0, 16)], [...table.subarray(16)]];
      const used = counts.flatMap((count, symbol) => (count ? [symbol] : []));
      assert.deepEqual([lengths.reduce((a, b) => a + b), symbols.sort((a, b) => a - b)], [used.length, used]);
      assert.ok(lengths.reduce((share, count, index) => share + count / 2 ** (index + 1), 0) < 1);
    }
  });

  test("the harshest patterns survive quality 100", () => {
    const patterns = [
      () => 0,
      (x, y) => x + y,
      (x) => x,
      (x) => x >> 2,
      (x) => (x + 1) >> 1,
      (x, y) => (x >> 3) + (y >> 3),
    ];
    for (const pattern of patterns) {
      const grey = Uint8Array.from({ length: 32 * 32 }, (_, at) => 255 * (pattern(at & 31, at >> 5) & 1));
      const picture = convert(simd.wasm, grey, layoutOf("GREY", 32, 32, { quantization: 1 }).source, 0);
      assert.ok(largestGap(djpeg(simd.writer.write(picture, 100), "-grayscale").data, grey) <= 4, String(pattern));
    }
  });
});

suite("rotating and mirroring", (test) => {
  test("a JPEG is turned as libvips turns it, at odd sizes too", async () => {
    for (const [jpeg, halvings] of [
      [KINDS["4:2:2"], 0],
      [KINDS["4:2:0 with tables of its own"], 1],
      [KINDS.grey, 2],
    ]) {
      const upright = djpeg(simd.recompress(jpeg, { halvings, quality: 100 }));
      for (const turn of TURNS) {
        const ours = simd.recompress(jpeg, { halvings, quality: 100, ...turn });
        assertAlike(djpeg(ours), await turned(upright, turn), 35, JSON.stringify(turn));
      }
    }
  });

  test("a raw frame's colours stay on their pixels", async () => {
    for (const [width, height, halvings] of [
      [32, 16, 0],
      [33, 21, 0],
      [67, 43, 1],
      [1, 1, 0],
    ]) {
      // A steep ramp of colour shows a shift of one pixel.
      const ramp = (at) => [
        (7 * (Math.floor(at / 3) % width)) >> halvings,
        128,
        (11 * Math.floor(at / 3 / width)) >> halvings,
      ];
      const rgb = Uint8Array.from({ length: 3 * width * height }, (_, at) => ramp(at)[at % 3]);
      const picture = () => convert(simd.wasm, rgb, layoutOf("RGB3", width, height).source, halvings);
      const upright = djpeg(simd.writer.write(picture(), 100));
      for (const turn of TURNS) {
        const ours = simd.writer.write(orient(simd.wasm, picture(), turn.rotate, turn.mirror), 100);
        assertAlike(djpeg(ours), await turned(upright, turn), 41, `${width}x${height} ${JSON.stringify(turn)}`);
      }
    }
  });
});
