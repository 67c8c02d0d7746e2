import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { decodeMessage, encodeMessage } from "#built/protocol/index";
import { assert, suite } from "../support/suite.ts";

const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

suite("wire format", (test) => {
  test("a request is the plain msgpack of the specification", () => {
    const message = encodeMessage({ id: 1, data: Uint8Array.of(7), absent: undefined, big: 2n ** 62n });
    assert.deepEqual(new Uint8Array(message), hex("83 a26964 01 a464617461 c40107 a3626967 d34000000000000000"));
  });

  test("another library reads what is written, and writes what is read", () => {
    const plain = (value) => JSON.stringify(value);
    fc.assert(
      fc.property(
        fc.jsonValue({ maxDepth: 4 }).filter((value) => !plain(value).includes("__proto__")),
        (value) => {
          assert.equal(plain(decode(encodeMessage({ value }))), plain({ value }));
          assert.equal(plain(decodeMessage(encode({ value }))), plain({ value }));
        },
      ),
      { seed: 1, numRuns: 1000 },
    );
  });

  test("64-bit integers lose no bits", () => {
    const limits = [2n ** 63n - 1n, -(2n ** 63n), 2n ** 64n - 1n, 2 ** 53 - 1, -(2 ** 52) - 1];
    assert.deepEqual(decodeMessage(encodeMessage(limits)), limits);
  });

  test("what is not plain, whole and within the limits is refused before it is decoded", () => {
    for (const [bytes, message] of [
      ["d4 72 40", /extension/],
      ["c7 01 65 00", /extension/],
      ["c1", /extension/],
      ["", /ends early/],
      ["a5 41", /ends early/],
      ["01 02", /bytes follow/],
      ["dd ffffffff", /more items than it holds/],
      ["c6 ffffffff", /ends early/],
      ["81 01 01", /key is not a string/],
      [`${"91".repeat(17)}01`, /nest 16/],
    ]) {
      assert.throws(() => decodeMessage(hex(bytes)), message, bytes);
    }
    assert.throws(() => decodeMessage(encode(Array(11).fill(0)), 10), { code: "LIMIT" });
  });
});
