import { chooseMode } from "#built/protocol/index";
import { pickFormat } from "#built/protocol/video/modes";
import { discreteSize, formatModes } from "../support/simulator.ts";
import { assert, fraction, suite } from "../support/suite.ts";

const MODES = [
  formatModes("MJPG", [
    discreteSize(1280, 720, [30, 60]),
    discreteSize(640, 480, [30]),
    discreteSize(1920, 1080, [30]),
  ]),
  formatModes("YUYV", [discreteSize(1280, 720, [10]), discreteSize(640, 480, [30, 15])]),
];
const mode = (format, width, height, fps) => ({ format, width, height, fps: { interval: fraction(1, fps) } });
const range = (min, max) => ({
  type: "stepwise",
  min: { width: min, height: min },
  max: { width: max, height: max },
  step: { width: 2, height: 2 },
  intervals: [],
});

suite("choosing a mode", (test) => {
  test("the rate decides the format", () => {
    assert.deepEqual(
      chooseMode(MODES, { width: 1280, height: 720, fps: 60, format: "any" }),
      mode("MJPG", 1280, 720, 60),
    );
  });

  test("with a free choice: the largest picture, then the highest rate, then no compression", () => {
    assert.deepEqual(chooseMode(MODES, {}), mode("MJPG", 1920, 1080, 30));
    assert.deepEqual(chooseMode(MODES, { height: 720 }), mode("MJPG", 1280, 720, 60));
    assert.deepEqual(chooseMode(MODES, { width: 640 }), mode("YUYV", 640, 480, 30));
  });

  test("when nothing fits, the error names the nearest modes", () => {
    assert.throws(() => chooseMode(MODES, { format: "YUYV", width: 1280, height: 720, fps: 30 }), {
      code: "NOT_FOUND",
      message:
        "No mode gives 1280x720 at 30 fps in YUYV. Nearest: MJPG 1280x720 at 30 fps; YUYV 1280x720 at 10 fps; YUYV 640x480 at 30 fps.",
    });
  });

  test("a range gives the sizes on its steps, and an empty one gives none", () => {
    const modes = [formatModes("GREY", [range(16, 4096)])];
    assert.deepEqual(chooseMode(modes, { width: 100, height: 50 }), { format: "GREY", width: 100, height: 50 });
    assert.throws(() => chooseMode(modes, { width: 5000, height: 50 }), /Nearest: GREY 4096x50/);
    assert.throws(() => chooseMode([formatModes("GREY", [range(64, 32)])], {}), /lists no frame sizes/);
  });

  test("an exact fourcc wins, and a loose one counts only when it is unique", () => {
    const pick = (typed) =>
      pickFormat(
        typed,
        ["pGAA", "pgAA", "Y16 ", "Y16 -BE", "MJPG"].map((format) => ({ format })),
      ).format;
    assert.deepEqual(["pgAA", "pGAA", "Y16", "y16", "mjpg", " MJPEG "].map(pick), [
      "pgAA",
      "pGAA",
      "Y16 ",
      "Y16 ",
      "MJPG",
      "MJPG",
    ]);
    assert.throws(() => pick("PGAA"), { code: "AMBIGUOUS", message: /"pGAA", "pgAA"/ });
    assert.throws(() => pick("H264"), { code: "NOT_FOUND", message: /choices are "pGAA"/ });
  });
});
