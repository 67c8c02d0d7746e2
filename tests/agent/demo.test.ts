import sharp from "sharp";
import { createAgent } from "#built/agent/index";
import { Controls } from "#built/agent/kernel/simulated/controls";
import { develop } from "#built/agent/kernel/simulated/scene/develop";
import { Lens, paintScene } from "#built/agent/kernel/simulated/scene/lens";
import { DIGITAL_AIM, motorControls } from "#built/agent/kernel/simulated/scene/motors";
import { SceneCamera } from "#built/agent/kernel/simulated/scene/scene-camera";
import { WEBCAM_CONTROLS } from "#built/agent/kernel/simulated/webcam";
import { connect } from "#built/client/index";
import { Cid } from "#built/codec-as/constants";
import { sharpnessOf } from "../../client/ui/picture/analysis.ts";
import { DEMO, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

const [WIDTH, HEIGHT, DEGREE] = [640, 480, 3600];
const MANUAL = {
  EXPOSURE_AUTO: 1,
  EXPOSURE_ABSOLUTE: 160,
  AUTO_WHITE_BALANCE: 0,
  FOCUS_AUTO: 0,
  FOCUS_ABSOLUTE: 120,
};
let scene: unknown;

/** A webcam in manual modes. The function changes its controls, and returns the YUYV channels of a frame at that time. */
function rig() {
  scene ??= paintScene();
  const lens = new Lens(scene);
  const controls = new Controls([...WEBCAM_CONTROLS, ...DIGITAL_AIM, { id: Cid.SATURATION, max: 255, default: 128 }]);
  const stream = { picture: { format: "YUYV", width: WIDTH, height: HEIGHT } };
  const camera = new SceneCamera(stream, controls, { x: 0, y: 0, zoom: 1 });
  const set = (values) => Object.entries(values).map(([name, value]) => controls.modify(Cid[name], {}, value));
  set(MANUAL);
  return (values = {}, seconds = 0) => {
    set(values);
    const settings = camera.settingsAt(seconds);
    const bytes = develop(lens.project(settings).pixels, settings);
    const channel = (first, step) => new Uint8Array(bytes.length / step).map((_, at) => bytes[first + at * step]);
    return { y: channel(0, 2), cb: channel(1, 4), cr: channel(3, 4), controls };
  };
}

const frameWith = (values?) => rig()(values);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const difference = (a, b) => mean(a.map((value, at) => Math.abs(value - b[at])));
const spread = (values) => difference(values, new Uint8Array(values.length).fill(mean(values)));
const rises = (values) =>
  assert.ok(
    values.every((value, at) => !at || value > values[at - 1]),
    values.join(),
  );

/** What the page's meter shows. */
const sharpness = ({ y }) =>
  sharpnessOf({ width: WIDTH, height: HEIGHT, data: new Uint8Array(y.length * 4).map((_, at) => y[at >> 2]) });

/** The middle and the area of the pink vase. Nothing else near it is both red and blue. */
function vaseIn({ cb, cr }) {
  const found = [...cr.keys()].filter((at) => cr[at] > 175 && cb[at] > 122 && at > (WIDTH / 2) * 180);
  return {
    x: mean(found.map((at) => (2 * at) % WIDTH)),
    y: mean(found.map((at) => (2 * at) / WIDTH)),
    area: found.length,
  };
}

async function demoHost(t) {
  const agent = await createAgent({ demo: true, token: TOKEN, stateDir: scratchFolder(t), log() {} });
  t.after(() => agent.close());
  const host = await connect(await agent.listen({ port: 0 }), { token: TOKEN });
  t.after(() => host.close());
  return host;
}

const thumbnail = (image) => image.resize(32, 24, { fit: "fill" }).raw().toBuffer();

suite("the demo's scene", (test) => {
  for (const [control, values, effect, measure] of [
    ["EXPOSURE_ABSOLUTE", [3, 80, 160, 320, 2047], "brighter", ({ y }) => mean(y)],
    ["GAIN", [0, 60, 255], "brighter", ({ y }) => mean(y)],
    ["BRIGHTNESS", [0, 128, 255], "brighter", ({ y }) => mean(y)],
    ["CONTRAST", [0, 128, 255], "harder", ({ y }) => spread(y)],
    ["SATURATION", [0, 128, 255], "more colourful", ({ cr }) => spread(cr)],
    ["WHITE_BALANCE_TEMPERATURE", [2000, 4000, 6500], "warmer", ({ cb, cr }) => mean(cr) - mean(cb)],
    ["ZOOM_ABSOLUTE", [100, 150, 200], "larger", (frame) => vaseIn(frame).area],
    ["PAN_ABSOLUTE", [-2 * DEGREE, 0, 2 * DEGREE], "move left", (frame) => -vaseIn(frame).x],
    ["TILT_ABSOLUTE", [-2 * DEGREE, 0, 2 * DEGREE], "move down", (frame) => vaseIn(frame).y],
  ])
    test(`more ${control} makes the picture ${effect}`, () => {
      rises(values.map((value) => measure(frameWith({ [control]: value }))));
    });

  test("twice the gain makes up for half the exposure, with more noise", () => {
    const [long, short] = [{}, { GAIN: 64, EXPOSURE_ABSOLUTE: 80 }].map((values) => [
      frameWith(values).y,
      frameWith(values).y,
    ]);
    assert.ok(Math.abs(mean(long[0]) - mean(short[0])) < 0.5);
    rises([0.3, difference(...long), difference(...short) / 1.5]);
  });

  test("the page's sharpness meter has one peak, at a focus of 120", () => {
    const take = rig();
    for (const side of [
      [0, 60, 90, 105, 110, 115, 120],
      [250, 180, 150, 135, 130, 125, 120],
    ])
      rises(side.map((FOCUS_ABSOLUTE, index) => sharpness(take({ FOCUS_ABSOLUTE }, index / 3))));
  });

  test("the print head moves", () => {
    const take = rig();
    assert.ok(difference(take().y, take({}, 0.8).y) > 1.3 * difference(take().y, take().y));
  });

  test("automatic modes settle in about a second, and report where they are", () => {
    const take = rig();
    const right = mean(take().y);
    take({ EXPOSURE_ABSOLUTE: 10, FOCUS_ABSOLUTE: 0, WHITE_BALANCE_TEMPERATURE: 6500 });
    const automatic = { EXPOSURE_AUTO: 3, FOCUS_AUTO: 1, AUTO_WHITE_BALANCE: 1 };
    const errors = [0.1, 0.3, 1.2].map((seconds) => right - mean(take(automatic, seconds).y));
    assert.ok(errors[0] > 20 && errors[1] > 5 && Math.abs(errors[2]) < 1, errors.join());
    const { controls } = take({}, 3);
    const ids = [Cid.EXPOSURE_ABSOLUTE, Cid.FOCUS_ABSOLUTE, Cid.WHITE_BALANCE_TEMPERATURE];
    assert.deepEqual(
      ids.map((id) => controls.value(id)),
      [160, 120, 4000],
    );
  });

  test("the scene fills the widest view at each limit of pan and tilt", () => {
    scene ??= paintScene();
    for (const [pan, tilt] of [
      ["min", "min"],
      ["max", "max"],
    ]) {
      const controls = new Controls([...DIGITAL_AIM]);
      controls.modify(Cid.PAN_ABSOLUTE, {}, DIGITAL_AIM[0][pan]);
      controls.modify(Cid.TILT_ABSOLUTE, {}, DIGITAL_AIM[1][tilt]);
      const camera = new SceneCamera({ picture: { width: 320, height: 180 } }, controls, { x: 0, y: 0, zoom: 1 });
      for (const focus of [0, 120, 250])
        assert.ok(
          new Lens(scene).project({ ...camera.settingsAt(0), focus }).pixels.every((pixel) => pixel >>> 24 > 250),
        );
    }
  });

  test("a motor takes time to travel, obeys speeds, and stops at its limit", () => {
    let now = 0;
    const [pan, speed] = motorControls(() => now);
    const degreesAfter = (ms) => {
      now += ms;
      return pan.live() / DEGREE;
    };
    pan.onWrite(20 * DEGREE);
    speed.onWrite(0);
    assert.deepEqual([0, 500, 500, 500].map(degreesAfter), [0, 10, 20, 20]);
    speed.onWrite(-1);
    assert.equal(degreesAfter(1000), 15);
    speed.onWrite(0);
    assert.equal(degreesAfter(1000), 15);
    speed.onWrite(-4);
    assert.deepEqual([1000, 9000].map(degreesAfter), [-5, -30]);
  });

  test("every format of every camera shows that camera's picture", async (t) => {
    const host = await demoHost(t);
    for (const [path, formats] of [
      [DEMO.webcam, ["YUYV", "MJPG"]],
      [DEMO.grabber, ["YUYV", "UYVY", "GREY"]],
      [DEMO.sensor, ["NV12", "NM12", "GREY"]],
    ]) {
      const camera = await host.open(path);
      let first: Buffer;
      for (const format of formats) {
        await camera.apply({ format });
        const jpeg = await camera.snapshot({ skip: 0 });
        first ??= jpeg;
        const [ours, expected] = await Promise.all(
          [jpeg, first].map((each) => thumbnail(sharp(each).greyscale(format === "GREY"))),
        );
        assert.ok(
          spread(ours) > 15 && difference(ours, expected) < 12,
          `${path} ${format}: ${difference(ours, expected)}`,
        );
      }
    }
  });

  test("the grabber's crop shows that part of the whole picture", async (t) => {
    const camera = await (await demoHost(t)).open(DEMO.grabber);
    const whole = await camera.snapshot({ skip: 0 });
    const crop = { left: 32, top: 192, width: 192, height: 256 };
    await camera.apply({ crop });
    const cropped = await thumbnail(sharp(await camera.snapshot({ skip: 0 })));
    assert.ok(difference(cropped, await thumbnail(sharp(whole).extract(crop))) < 4);
  });

  test("the camera with motors reports its travel, and moves while a speed is set", async (t) => {
    const camera = await (await demoHost(t)).open("/demo/video6");
    const { moving } = await camera.apply({ controls: { pan_absolute: 30 * DEGREE } });
    assert.deepEqual(moving, ["pan_absolute"]);
    await until(async () => (await camera.getControl("pan_absolute")).value === 30 * DEGREE);
    await camera.move({ zoom_continuous: 4 });
    await until(async () => (await camera.getControl("zoom_absolute")).value > 120);
  });
});
