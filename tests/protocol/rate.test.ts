import fc from "fast-check";
import { compareFractions, fpsOf, fractionOf } from "#built/protocol/video/fraction";
import { intervalToSend, parseRate, rateText, sameRate } from "#built/protocol/video/rate";
import { assert, fraction, suite } from "../support/suite.ts";

const term = fc.oneof(fc.integer({ min: 1, max: 2 ** 32 - 1 }), fc.integer({ min: 1, max: 1000 }));
const fractions = fc.tuple(term, term).map(([n, d]) => fraction(n, d));
const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 2000 });
const listed = (...intervals) => intervals.map((interval) => ({ type: "discrete", interval }));

suite("rates", (test) => {
  test("each way of writing a rate gives its exact interval", () => {
    for (const [rate, numerator, denominator] of [
      [30, 1, 30],
      [29.97, 100, 2997],
      [7.5, 2, 15],
      [59.94, 50, 2997],
      [0.25, 4, 1],
      [".5", 2, 1],
      ["30000/1001", 1001, 30000],
      [" 30000 / 1001 ", 1001, 30000],
      ["30 fps", 1, 30],
      ["30FPS", 1, 30],
      ["29,97", 100, 2997],
      [fraction(30000, 1001), 1001, 30000],
      [{ interval: fraction(256, 7680) }, 256, 7680],
      [30000 / 1001, 1001, 30000],
      [1 / 3, 3, 1],
      [0, 0, 1],
      ["4294967295/4294967294", 4294967294, 4294967295],
    ]) {
      assert.deepEqual(parseRate(rate), fraction(numerator, denominator), JSON.stringify(rate));
    }
  });

  test("what is not a rate is refused, and so is a comma that could be a thousands mark", () => {
    for (const rate of [
      -30,
      Number.NaN,
      Infinity,
      "",
      "fast",
      "30/0",
      "1/2/3",
      2 ** 33,
      null,
      undefined,
      fraction(1.5, 1),
      fraction(30, 0),
      { interval: {} },
      {},
    ]) {
      assert.throws(() => parseRate(rate), { code: "INVALID_ARGUMENT" }, String(rate));
    }
    assert.throws(() => parseRate("1,000"), { code: "AMBIGUOUS", message: /1\.000 or 1000/ });
  });

  test("fractions whose cross products differ only beyond 2^53 are told apart", () => {
    assert.equal(compareFractions(fraction(4294967295, 4294967294), fraction(4294967294, 4294967293)), -1);
    assert.equal(compareFractions(fraction(256, 7680), fraction(1, 30)), 0);
  });

  test("comparison agrees with division wherever division can tell", () => {
    holds(fractions, fractions, (a, b) => {
      const difference = a.numerator / a.denominator - b.numerator / b.denominator;
      return difference === 0 || compareFractions(a, b) === Math.sign(difference);
    });
  });

  test("reducing keeps the value, and a rate's text leads back to it", () => {
    holds(
      fractions,
      term,
      (a, factor) =>
        compareFractions(
          a,
          fractionOf(BigInt(a.numerator) * BigInt(factor), BigInt(a.denominator) * BigInt(factor)),
        ) === 0,
    );
    holds(fractions, (a) => compareFractions(parseRate(rateText(a)), a) === 0);
  });

  test("a zero term is an unknown rate, never NaN or Infinity", () => {
    assert.deepEqual([fraction(0, 0), fraction(1000, 0), fraction(0, 1), fraction(2, 15)].map(fpsOf), [
      null,
      null,
      null,
      7.5,
    ]);
  });

  test("the spellings of 29.97 are one rate, and 30 is another", () => {
    assert.ok(
      sameRate(fraction(1001, 30000), fraction(100, 2997)) && sameRate(fraction(1003, 30060), fraction(100, 2997)),
    );
    assert.ok(!sameRate(fraction(100, 2997), fraction(1, 30)));
  });

  test("the device's own fraction is sent when one matches, and the wish when none does", () => {
    const choices = listed(fraction(256, 7680), fraction(1001, 30000), fraction(100, 2997));
    assert.deepEqual(intervalToSend(choices, fraction(1, 30)), fraction(256, 7680));
    assert.deepEqual(intervalToSend(choices, fraction(100, 2997)), fraction(100, 2997));
    assert.deepEqual(intervalToSend(choices.slice(0, 2), fraction(100, 2997)), fraction(1001, 30000));
    assert.deepEqual(intervalToSend(choices, fraction(1, 15)), fraction(1, 15));
  });

  test("a range clamps and steps, and an empty one is ignored", () => {
    const range = { type: "stepwise", min: fraction(1, 60), max: fraction(1, 1), step: fraction(1, 60) };
    assert.deepEqual(
      [fraction(1, 1000), fraction(5, 1), fraction(1, 21)].map((wish) => intervalToSend([range], wish)),
      [fraction(1, 60), fraction(1, 1), fraction(1, 20)],
    );
    assert.deepEqual(intervalToSend([{ ...range, type: "continuous" }], fraction(1, 21)), fraction(1, 21));
    assert.deepEqual(intervalToSend([{ ...range, min: range.max, max: range.min }], fraction(1, 21)), fraction(1, 21));
  });
});
