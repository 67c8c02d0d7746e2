import { get } from "node:http";
import { Cid, CtrlFlag, CtrlType } from "#built/codec-as/constants";
import { cliFor } from "../support/commands.ts";
import {
  discreteSize,
  formatModes,
  intercepted,
  openAlone,
  refuse,
  simulate,
  TOKEN,
  webcam,
  withQuirks,
} from "../support/simulator.ts";
import { assert, failure, fraction, suite } from "../support/suite.ts";

/** As uvcvideo answers from Linux 6.16 for controls whose range the camera has failed to report. */
const withDisabled = (ids) =>
  withQuirks(webcam(), (usual) => ({
    VIDIOC_QUERY_EXT_CTRL(query) {
      const found = usual.VIDIOC_QUERY_EXT_CTRL(query);
      const blank = { minimum: 0, maximum: 0, step: 0, default_value: 0, flags: CtrlFlag.DISABLED };
      return ids.includes(found.id) ? { ...found, ...blank } : found;
    },
  }));

/** It lists steps of 1/480 s from 1/120 s, on which 1/25 s does not lie. `grant` gives its answer to a request. */
function stepped(grant) {
  let timeperframe = fraction(1, 30);
  const stepwise = { min: fraction(1, 120), max: fraction(1, 1), step: fraction(1, 480) };
  const parm = () => ({ capture: { capability: 0x1000, timeperframe } });
  return withQuirks(webcam(), () => ({
    VIDIOC_ENUM_FRAMEINTERVALS: () => ({ type: 3, stepwise }),
    VIDIOC_G_PARM: parm,
    VIDIOC_S_PARM({ capture }) {
      timeperframe = grant(capture.timeperframe, timeperframe);
      return parm();
    },
  }));
}

suite("drivers with quirks", (test) => {
  test("a USB camera's disabled control is listed with its problem, and a write is not clamped to 0", async (t) => {
    const lab = await simulate(t, [withDisabled([Cid.BRIGHTNESS, Cid.POWER_LINE_FREQUENCY])]);
    const camera = await lab.open();
    const { error, value } = (await camera.controls()).find(({ name }) => name === "brightness");
    assert.deepEqual([value, /marked brightness as disabled/.test(error.message)], [128, true]);
    const { exact, granted } = await camera.apply({ controls: { brightness: 200, power_line_frequency: "50 Hz" } });
    assert.deepEqual([exact, granted.controls], [true, { brightness: 200, power_line_frequency: 1 }]);
    assert.doesNotMatch((await camera.apply({ controls: { brightness: 300 } })).adjusted[0].reason, /goes from/);
    await camera.resetControls();
    assert.match((await camera.resetControls(["brightness"])).skipped[0].reason, /has not reported the default/);
    assert.equal((await cliFor(t, lab.url, TOKEN)("-d /demo/video0 -C brightness")).stdout.trim(), "brightness: 255");
  });

  test("another driver's disabled control does not exist", async (t) => {
    const camera = await openAlone(t, { ...withDisabled([Cid.BRIGHTNESS]), bus: "PCI:0000:01:00.0" });
    assert.equal((await camera.controls())[0].name, "contrast");
  });

  test("a rate between the listed steps is asked for first, and the nearest step only if that fails", async (t) => {
    const isStep = ({ numerator, denominator }) => (480 * numerator) % denominator === 0;
    for (const [grant, fps] of [
      [(wanted) => wanted, "25.00"],
      [(wanted) => (isStep(wanted) ? wanted : refuse("EINVAL")), "25.26"],
      [(wanted, old) => (isStep(wanted) ? wanted : old), "25.26"],
    ])
      assert.equal((await (await openAlone(t, stepped(grant))).setFrameRate(25)).fps.toFixed(2), fps);
  });

  test("a start is tried again only after a fault that can pass", async (t) => {
    for (const [errno, expected] of [
      ["EPROTO", 4],
      ["EINVAL", 1],
      ["ENOSPC", 1],
    ]) {
      let starts = 0;
      const device = intercepted(webcam(), (name) => name === "VIDIOC_STREAMON" && ++starts && refuse(errno));
      const error = await failure((await openAlone(t, device)).snapshot());
      assert.deepEqual([error.errno, starts], [errno, expected]);
    }
  });

  test("a format that is listed twice is given once, and can be chosen by a loose name", async (t) => {
    const mjpg = formatModes("MJPG", [discreteSize(640, 480, [30, fraction(2, 60), 15])]);
    const camera = await openAlone(t, webcam({ modes: [mjpg, mjpg] }));
    const counts = (modes) => modes.map(({ sizes }) => sizes[0].intervals.length);
    assert.deepEqual([counts(await camera.modes()), counts(await camera.modes({ repeats: true }))], [[2], [3, 3]]);
    assert.equal((await camera.apply({ format: "mjpg" })).exact, true);
  });

  test("a default profile switches exposure to automatic only in a mode that leaves the iris alone", async (t) => {
    for (const [menu, expected] of [
      [{ 0: "Auto", 1: "Manual", 3: "Aperture Priority" }, [3, 1, 1]],
      [{ 0: "Auto", 1: "Manual" }, [1]],
    ]) {
      const controls = [
        { id: Cid.EXPOSURE_AUTO, name: "Auto Exposure", type: CtrlType.MENU, max: 3, default: 1, menu },
        { id: Cid.EXPOSURE_ABSOLUTE, name: "Exposure Time, Absolute", max: 500 },
        { id: Cid.IRIS_ABSOLUTE, name: "Iris, Absolute", max: 10 },
      ];
      const first = await simulate(t, [webcam({ controls })]);
      const { profiles } = await first.open();
      await profiles.save("fixed", { controls: { auto_exposure: 1, exposure_time_absolute: 100 } });
      await profiles.setDefault("fixed");
      const modes = [];
      const device = intercepted(webcam({ controls }), (name, header, { codec, memory }) => {
        if (name !== "VIDIOC_S_EXT_CTRLS") return;
        const { size, decode } = codec.structs.v4l2_ext_control;
        const { id, value } = decode(memory.subarray(Number(header.controls)).subarray(0, size));
        if (id !== Cid.EXPOSURE_ABSOLUTE) modes.push(value);
      });
      await (await openAlone(t, device, { stateDir: first.stateDir })).setControl("exposure_time_absolute", 5);
      assert.deepEqual(modes, expected);
    }
  });
});

suite("the page's files", (test) => {
  test("an unchanged file is not sent again, and gzip only to a client that takes it", async (t) => {
    const { url } = await simulate(t);
    const ask = (headers) => new Promise((resolve) => get(url, { headers }, (response) => resolve(response.resume())));
    const codings = { "gzip, br": "gzip", "GZIP;q=0.5": "gzip", "*": "gzip", "gzip;q=0": "", "*, gzip; q=0.0": "" };
    for (const [accepted, coding] of Object.entries(codings))
      assert.equal((await ask({ "accept-encoding": accepted })).headers["content-encoding"] ?? "", coding, accepted);
    const { etag } = (await ask({})).headers;
    const answers = [
      { "if-none-match": etag },
      { "if-none-match": `"other", W/${etag}` },
      { "if-none-match": '"other"' },
      { "if-none-match": etag, "accept-encoding": "gzip" },
    ].map(async (headers) => (await ask(headers)).statusCode);
    assert.deepEqual(await Promise.all(answers), [304, 304, 200, 200]);
  });
});
