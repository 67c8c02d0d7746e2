import {
  DEMO,
  discreteSize,
  formatModes,
  intercepted,
  openAlone,
  refuse,
  simulate,
  webcam,
  withQuirks,
} from "../support/simulator.ts";
import { assert, failure, fraction, suite } from "../support/suite.ts";

const withRates = (...rates) => webcam({ modes: [formatModes("YUYV", [discreteSize(640, 480, rates)])] });
const answering = (capture) => withQuirks(webcam(), () => ({ VIDIOC_G_PARM: () => ({ capture }) }));

suite("streaming parameters", (test) => {
  test("high quality mode and the buffer count are set one at a time, and zero buffers asks for the count", async (t) => {
    for (const [path, queue, mode, buffers] of [
      [DEMO.grabber, "capture", "capturemode", "readbuffers"],
      [DEMO.output, "output", "outputmode", "writebuffers"],
    ]) {
      const camera = await (await simulate(t)).open(path);
      const { interval } = await camera.setFrameRate(12.5);
      await camera.setParm({ [queue]: { [mode]: 1 } });
      assert.equal((await camera.setParm({ [queue]: { [buffers]: 99 } }))[queue][buffers], 8);
      const expected = { capability: 0x1000, [mode]: 1, timeperframe: interval, extendedmode: 0, [buffers]: 8 };
      assert.deepEqual((await camera.setParm({ [queue]: { [buffers]: 0 } }))[queue], expected);
      await camera.setFrameRate(0);
      assert.deepEqual((await camera.state()).streaming, { highQuality: true, extendedMode: 0, buffers: 8 });
    }
  });

  test("what getParm gives, setParm takes; half a fraction and a bad field are refused", async (t) => {
    const camera = await (await simulate(t)).open();
    const parm = await camera.getParm();
    parm.capture.timeperframe = fraction(1, 15);
    assert.deepEqual(await camera.setParm(parm), parm);
    assert.match((await failure(camera.setParm({ capture: { timeperframe: { denominator: 30 } } }))).message, /both/);
    const { name, code, message } = await failure(camera.setParm({ capture: { readbuffers: -1 } }));
    assert.deepEqual([name, code], ["V4l2Error", "INVALID_ARGUMENT"]);
    assert.match(message, /capture\.readbuffers must be an integer/);
    assert.match((await failure(camera.getParm({ queue: "output" }))).message, /has no output queue/);
  });

  test("an encoder has a rate on each queue, and each open handle is a session of its own", async (t) => {
    const { connect, kernel } = await simulate(t);
    const host = await connect();
    const [first, second] = [await host.open(DEMO.encoder), await host.open(DEMO.encoder)];
    const rates = async (camera) => [
      (await camera.getFrameRate({ queue: "output" })).fps,
      (await camera.getFrameRate({ queue: "capture" })).fps,
    ];
    await first.setFrameRate(50);
    assert.deepEqual(await rates(first), [50, 50]);
    await first.setFrameRate(25, { queue: "capture" });
    assert.deepEqual(
      [await rates(first), await rates(second)],
      [
        [50, 25],
        [30, 30],
      ],
    );
    assert.equal(kernel.openCount(DEMO.encoder), 2);
    await first.close();
    assert.equal(kernel.openCount(DEMO.encoder), 1);
  });

  test("a continuous range takes 30000/1001 to the letter", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.sensor);
    assert.deepEqual((await camera.setFrameRate("30000/1001")).interval, fraction(1001, 30000));
  });

  test("unreduced fractions and terms above 2^31 reach the driver as it lists them", async (t) => {
    const huge = fraction(0x80000001, 0xffffffff);
    const sent = [];
    const device = intercepted(
      withRates(60, fraction(256, 7680), huge),
      (name, { capture }) => name === "VIDIOC_S_PARM" && sent.push(capture.timeperframe),
    );
    const camera = await openAlone(t, device);
    assert.equal((await camera.setFrameRate(30)).exact, true);
    assert.deepEqual((await camera.setFrameRate(2)).interval, huge);
    assert.deepEqual(sent, [fraction(256, 7680), huge]);
  });

  test("asked for 15 and granted 30 is reported as adjusted", async (t) => {
    const { exact, fps, requested, support } = await (await openAlone(t, withRates(60, 30))).setFrameRate(15);
    assert.deepEqual(
      { exact, fps, requested, support },
      { exact: false, fps: 30, requested: fraction(1, 15), support: "adjustable" },
    );
  });

  test("0/0 and 1000/0 are an unknown rate", async (t) => {
    for (const timeperframe of [fraction(0, 0), fraction(1000, 0)]) {
      const camera = await openAlone(t, answering({ capability: 0x1000, timeperframe }));
      const { interval, fps } = await camera.getFrameRate();
      assert.deepEqual([interval, fps, (await camera.settings()).fps], [null, null, undefined]);
      assert.deepEqual((await camera.getParm()).capture.timeperframe, timeperframe);
      assert.match((await camera.setFrameRate(30)).reason, /does not say/);
    }
  });

  test("without G_PARM the rate is unsupported, and everything else works", async (t) => {
    for (const errno of ["ENOTTY", "EINVAL"]) {
      const camera = await openAlone(
        t,
        withQuirks(webcam(), () => ({ VIDIOC_G_PARM: () => refuse(errno) })),
      );
      assert.equal((await camera.state()).frameRate.support, "unsupported");
      for (const error of [await failure(camera.setFrameRate(30)), await failure(camera.getParm())])
        assert.deepEqual([error.code, error.errno], ["UNSUPPORTED", errno]);
      assert.equal((await camera.apply({ format: "MJPG", controls: { gain: 3 } })).exact, true);
    }
  });

  test("without the flag, or without S_PARM, the rate is fixed", async (t) => {
    for (const device of [
      answering({ timeperframe: fraction(1, 30) }),
      withQuirks(webcam(), () => ({ VIDIOC_S_PARM: undefined })),
    ]) {
      const camera = await openAlone(t, device);
      assert.equal((await camera.getFrameRate()).support, "fixed");
      const { exact, fps } = await camera.setFrameRate(15);
      assert.deepEqual([exact, fps], [false, 30]);
    }
  });

  test("a driver without the flag is asked all the same, and its answer is believed", async (t) => {
    const unflagged = (usual) => ({
      VIDIOC_G_PARM: (parm) => ({ capture: { ...usual.VIDIOC_G_PARM(parm).capture, capability: 0 } }),
    });
    const willing = await openAlone(t, withQuirks(webcam(), unflagged));
    const { exact, fps, support } = await willing.setFrameRate(15);
    assert.deepEqual([exact, fps, support, (await willing.settings()).fps], [true, 15, "adjustable", "15"]);
    const refusing = withQuirks(webcam(), (usual) => ({ ...unflagged(usual), VIDIOC_S_PARM: () => refuse("EINVAL") }));
    const refused = await (await openAlone(t, refusing)).setFrameRate(15);
    assert.deepEqual([refused.exact, refused.fps, refused.support], [false, 30, "fixed"]);
  });

  test("a driver that ignores S_PARM, or refuses it itself, is found out by the write", async (t) => {
    for (const quirk of [(usual) => usual.VIDIOC_G_PARM, () => () => refuse("ENOTTY")]) {
      const camera = await openAlone(
        t,
        withQuirks(webcam(), (usual) => ({ VIDIOC_S_PARM: quirk(usual) })),
      );
      const { exact, support, reason } = await camera.setFrameRate(15);
      assert.deepEqual([exact, support], [false, "fixed"]);
      assert.match(reason, /lists that rate, but did not take it/);
    }
  });

  test("a range whose maximum is below its minimum stays a range, and blocks nothing", async (t) => {
    const stepwise = { min: fraction(1, 1), max: fraction(1, 90), step: fraction(0, 0) };
    const camera = await openAlone(
      t,
      withQuirks(webcam(), () => ({ VIDIOC_ENUM_FRAMEINTERVALS: () => ({ type: 3, stepwise }) })),
    );
    assert.deepEqual(await camera.intervals(), [{ type: "stepwise", ...stepwise }]);
    assert.equal((await camera.setFrameRate(15)).fps, 15);
  });

  test("a list that never ends is cut off, whether it repeats or not", async (t) => {
    for (const [denominatorAt, length] of [
      [() => 30, 1],
      [(index) => index + 1, 1024],
    ]) {
      const endless = ({ index }) => ({ type: 1, discrete: fraction(1, denominatorAt(index)) });
      const camera = await openAlone(
        t,
        withQuirks(webcam(), () => ({ VIDIOC_ENUM_FRAMEINTERVALS: endless })),
      );
      assert.equal((await camera.intervals()).length, length);
    }
  });

  test("a loopback with no producer has no format yet, and still has a rate", async (t) => {
    const camera = await openAlone(
      t,
      withQuirks(answering({ timeperframe: fraction(1, 30) }), () => ({
        VIDIOC_G_FMT: () => refuse("EINVAL"),
        VIDIOC_ENUM_FMT: () => refuse("EINVAL"),
      })),
    );
    const { format, modes, frameRate } = await camera.state();
    assert.deepEqual([format, modes, frameRate.fps, frameRate.support], [null, [], 30, "fixed"]);
    assert.equal((await failure(camera.intervals())).code, "NO_FORMAT");
  });

  test("a cropped size that the device does not list has no intervals, and is kept", async (t) => {
    const cropped = (usual) => ({
      VIDIOC_G_FMT: (format) => ({ pix: { ...usual.VIDIOC_G_FMT(format).pix, width: 624 } }),
    });
    const camera = await openAlone(t, withQuirks(webcam(), cropped));
    assert.deepEqual(await camera.intervals(), []);
    assert.equal((await camera.apply(await camera.settings())).granted.width, 624);
  });
});
