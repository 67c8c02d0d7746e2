import fc from "fast-check";
import { startModule } from "#built/codec-as/codec";
import { ABIS, fourcc, fourccName, loadCodec } from "#built/codec-as/index";
import { readLayouts } from "#built/codec-as/layout";
import { transcript } from "../support/struct-cases.ts";
import { assert, fraction, nonEmpty, suite } from "../support/suite.ts";

const { structs } = await loadCodec("lp64");
const parm = structs.v4l2_streamparm;
const bytes = (hex, length) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", "").padEnd(length * 2, "0"), "hex"));

function arbitrary({ kind, size, length, members }) {
  const span = 1n << BigInt(size * 8);
  const big = fc.bigInt(
    /unsigned/i.test(kind) ? { min: 0n, max: span - 1n } : { min: -span / 2n, max: span / 2n - 1n },
  );
  if (kind === "text")
    return fc
      .string({ unit: "grapheme", maxLength: 4 })
      .filter((text) => Buffer.byteLength(text) < length && !text.includes("\0"));
  if (kind === "bytes") return fc.uint8Array({ minLength: length, maxLength: length });
  if (kind === "array") return fc.array(arbitrary(members[0].type), { minLength: length, maxLength: length });
  if (kind !== "struct") return kind.startsWith("big") ? big : big.map(Number);
  return fc.record(
    Object.fromEntries(members.flatMap(({ name, type }) => (type.kind === "union" ? [] : [[name, arbitrary(type)]]))),
    { noNullPrototype: true },
  );
}

const TAGS = {
  v4l2_streamparm: { capture: [1, 9], output: [2, 10], raw_data: [0, 4, 13, 33, 0xffffffff] },
  v4l2_format: { pix: [1, 2], pix_mp: [9, 10], raw_data: [3, 8, 14] },
  v4l2_frmsizeenum: { discrete: [1], stepwise: [2, 3] },
  v4l2_frmivalenum: { discrete: [1], stepwise: [2, 3] },
  v4l2_dv_timings: { bt: [0] },
};

suite("codec", (test) => {
  test("capture parameters have the kernel's bytes, with the reserved fields zeroed", () => {
    const value = {
      type: 9,
      capture: {
        capability: 0x1000,
        capturemode: 1,
        timeperframe: fraction(1001, 30000),
        extendedmode: 7,
        readbuffers: 4,
      },
    };
    const expected = bytes("09000000 00100000 01000000 e9030000 30750000 07000000 04000000", 204);
    assert.deepEqual(parm.encode(value, new Uint8Array(204).fill(0xaa)), expected);
    assert.deepEqual(parm.decode(expected), value);
  });

  test("output parameters have their own names", () => {
    const output = {
      capability: 0,
      outputmode: 1,
      timeperframe: fraction(0x80000000, 0xffffffff),
      extendedmode: 0,
      writebuffers: 3,
    };
    assert.deepEqual(parm.decode(bytes("02000000 00000000 01000000 00000080 ffffffff 00000000 03000000", 204)), {
      type: 2,
      output,
    });
  });

  test("other buffer types carry raw_data", () => {
    assert.deepEqual(parm.decode(bytes("04000000 0102", 204)), { type: 4, raw_data: bytes("0102", 200) });
  });

  test("a format's union starts at byte 8 on LP64 and at byte 4 on 32-bit ABIs", async () => {
    const value = { type: 1, pix: { width: 640, height: 480, pixelformat: fourcc("YUYV") } };
    assert.deepEqual(structs.v4l2_format.encode(value), bytes("01000000 00000000 80020000 e0010000 59555956", 208));
    assert.deepEqual(
      (await loadCodec("arm32")).structs.v4l2_format.encode(value),
      bytes("01000000 80020000 e0010000 59555956", 204),
    );
  });

  test("text stops at its NUL, or at the end of a field that has none", () => {
    const decoded = structs.v4l2_capability.decode(bytes(`${"41".repeat(16)} 43c3a9 00 5858`, 104));
    assert.deepEqual([decoded.driver, decoded.card], ["A".repeat(16), "Cé"]);
  });

  test("a number that does not fit is an error that names the field, and leaves the target as it was", () => {
    const target = new Uint8Array(204).fill(7);
    for (const numerator of [-1, 0.5, Number.NaN, Infinity, -Infinity, 2 ** 32, 2 ** 64, "30", null, 1n, true]) {
      assert.throws(() => parm.encode({ type: 1, capture: { timeperframe: { numerator } } }, target), {
        name: "CodecError",
        field: "v4l2_streamparm.capture.timeperframe.numerator",
        message: /must be an integer from 0 to 4294967295/,
      });
    }
    assert.deepEqual(target, new Uint8Array(204).fill(7));
  });

  test("every other kind of bad field is named too", async () => {
    const arm = (await loadCodec("arm32")).structs;
    for (const [struct, value, field, message] of [
      [structs.v4l2_rect, { left: 2 ** 31 }, "v4l2_rect.left", /-2147483648 to 2147483647/],
      [structs.v4l2_format, { type: 9, pix_mp: { num_planes: 256 } }, "v4l2_format.pix_mp.num_planes", /0 to 255/],
      [
        structs.v4l2_format,
        { type: 9, pix_mp: { plane_fmt: [{}, {}, { sizeimage: -1 }] } },
        "v4l2_format.pix_mp.plane_fmt[2].sizeimage",
        /not -1/,
      ],
      [
        structs.v4l2_format,
        { type: 9, pix_mp: { plane_fmt: Array(9).fill({}) } },
        "v4l2_format.pix_mp.plane_fmt",
        /at most 8/,
      ],
      [structs.v4l2_standard, { id: -1n }, "v4l2_standard.id", /0 to 18446744073709551615/],
      [structs.v4l2_query_ext_ctrl, { maximum: 2n ** 63n }, "v4l2_query_ext_ctrl.maximum", /9223372036854775807/],
      [arm.v4l2_ext_controls, { controls: 2n ** 32n }, "v4l2_ext_controls.controls", /0 to 4294967295/],
      [structs.v4l2_capability, { driver: "é".repeat(8) }, "v4l2_capability.driver", /at most 15 UTF-8 bytes/],
      [parm, { type: 4, raw_data: new Uint8Array(199) }, "v4l2_streamparm.raw_data", /200 bytes, not 199/],
      [parm, { type: 2, capture: {} }, "v4l2_streamparm.capture", /does not go with type 2/],
      [parm, { type: 1, capture: {}, output: {} }, "v4l2_streamparm.capture", /shares its bytes with output/],
      [
        parm,
        { type: 1, capture: { readBuffers: 2 } },
        "v4l2_streamparm.capture.readBuffers",
        /not a field.*readbuffers/,
      ],
      [parm, { type: 1, capture: 5 }, "v4l2_streamparm.capture", /must be an object/],
      [parm, null, "v4l2_streamparm", /must be an object/],
    ]) {
      assert.throws(() => struct.encode(value), { field, message });
    }
  });

  test("a buffer of the wrong length, and an unknown ABI, are refused", async () => {
    assert.throws(() => parm.decode(new Uint8Array(203)), /204 bytes on lp64, not 203/);
    assert.throws(() => parm.encode({}, new Uint8Array(205)), /204 bytes on lp64, not 205/);
    await assert.rejects(loadCodec("mips"), /one of lp64.*"mips"/);
  });

  test("any value of any struct comes back the same, on every ABI", async () => {
    for (const [index, abi] of nonEmpty(ABIS).entries()) {
      const codec = await loadCodec(abi);
      for (const layout of nonEmpty(readLayouts(await startModule(), index).structs).filter(
        ({ name }) => name !== "v4l2_enum_dv_timings",
      )) {
        const { encode, decode } = codec.structs[layout.name];
        const arms = layout.members.find(({ type }) => type.kind === "union")?.type.members ?? [undefined];
        for (const arm of nonEmpty(arms)) {
          const tags = TAGS[layout.name]?.[arm.name];
          const extra = fc.record({
            ...(arm && { [arm.name]: arbitrary(arm.type) }),
            ...(tags && { type: fc.constantFrom(...tags) }),
          });
          const roundTrips = (plain, more) => {
            const value = { ...plain, ...more };
            const decoded = decode(encode(value));
            // An untagged union also yields its other arms.
            assert.deepEqual(
              tags ? decoded : Object.fromEntries(Object.keys(value).map((key) => [key, decoded[key]])),
              value,
            );
          };
          fc.assert(fc.property(arbitrary(layout), extra, roundTrips), { seed: 1, numRuns: 25 });
        }
      }
    }
  });

  test("random bytes neither crash the module nor grow its memory", async () => {
    const { memory } = await startModule();
    const before = memory.buffer.byteLength;
    for (let seed = 0; seed < 5; seed++) await transcript(seed);
    for (let round = 0; round < 200_000; round++)
      parm.decode(parm.encode({ type: 1, capture: { readbuffers: round } }));
    assert.equal(memory.buffer.byteLength, before);
  });

  test("every fourcc has a name that leads back to it", () => {
    assert.deepEqual([0x47504a4d, 0x20363159, 0xa0363159, 0].map(fourccName), [
      "MJPG",
      "Y16 ",
      "Y16 -BE",
      "0x00000000",
    ]);
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2 ** 32 - 1 }), (code) => fourcc(fourccName(code)) === code),
      { seed: 1, numRuns: 2000 },
    );
    assert.throws(() => fourcc("MJPEG"), /one to four/);
  });
});
