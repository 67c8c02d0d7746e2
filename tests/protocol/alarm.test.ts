import { Alarm } from "#built/protocol/alarm";
import { assert, suite } from "../support/suite.ts";

/** Node's and the HTML standard's timers take this much, and Node warns of anything outside it. */
const isValidDelay = (ms) => ms >= 0 && ms <= 0x7fff_ffff;

/** Runs `body` on a clock that moves a little whenever it is read, as a real one does. Timers run when it says. */
function onFakeClock(body) {
  const real = { performance, setTimeout, clearTimeout };
  const clock = { now: 0, delays: [], wake: () => {} };
  Object.assign(globalThis, {
    performance: { now: () => (clock.now += 0.25) },
    clearTimeout() {},
    setTimeout(wake, ms) {
      clock.wake = wake;
      return clock.delays.push(ms);
    },
  });
  try {
    body(clock);
  } finally {
    Object.assign(globalThis, real);
  }
}

suite("an alarm", (test) => {
  test("a timer that fires just early is made up for, with a delay that is never negative", () => {
    for (const early of [0.3, 0.4, 0.6, 1]) {
      onFakeClock((clock) => {
        let rings = 0;
        new Alarm(() => rings++).set(100);
        clock.now = 100.25 - early;
        clock.wake();
        assert.equal(rings, 0);
        clock.now = 101;
        clock.wake();
        assert.equal(rings, 1);
        assert.ok(clock.delays.every(isValidDelay), `${clock.delays}`);
      });
    }
  });

  test("one that is set for now, or for the past, rings", () => {
    for (const ms of [0, -5]) {
      onFakeClock((clock) => {
        let rings = 0;
        new Alarm(() => rings++).set(ms);
        clock.wake();
        assert.deepEqual([rings, clock.delays], [1, [0]]);
      });
    }
  });

  test("60 days, which no one timer can hold, take three", () => {
    const sixtyDays = 60 * 86_400_000;
    onFakeClock((clock) => {
      let rangAt = 0;
      new Alarm(() => (rangAt = clock.now)).set(sixtyDays);
      for (const delay of clock.delays) {
        assert.ok(isValidDelay(delay), `${delay}`);
        clock.now += delay;
        clock.wake();
      }
      assert.deepEqual([clock.delays.length, Math.round(rangAt / 1000)], [3, sixtyDays / 1000]);
    });
  });
});
