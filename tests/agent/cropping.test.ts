import { sensor } from "#built/agent/kernel/simulated/sensor";
import { STANDARDS } from "#built/agent/kernel/simulated/signals";
import { DEMO, grabber, openAlone, refuse, simulate, withQuirks } from "../support/simulator.ts";
import { assert, failure, fraction, suite } from "../support/suite.ts";

const rect = (left, top, width, height) => ({ left, top, width, height });

suite("cropping and sources", (test) => {
  test("the specification's worked example: the rectangle set last wins", async (t) => {
    const camera = await openAlone(t, grabber([{ ...STANDARDS[0], width: 640, height: 400 }]));
    const image = await camera.setFormat({ width: 300, height: 225 });
    assert.deepEqual([image.width, image.height, (await camera.selections()).crop], [304, 224, rect(0, 0, 608, 224)]);
    assert.deepEqual((await camera.apply({ crop: { width: 608, height: 456 } })).granted.crop, rect(0, 0, 608, 384));
    const { width, height } = await camera.getFormat();
    assert.deepEqual([width, height], [304, 192]);
  });

  test("the crop resets, the image scales down, and the scale factors and pixel aspect follow", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.grabber);
    await camera.apply({ crop: rect(16, 16, 320, 320) });
    assert.deepEqual((await camera.apply({ crop: "default" })).granted.crop, rect(0, 0, 720, 576));
    await camera.setFormat({ width: 352, height: 288 });
    // PAL's pixels are 59/54 as wide as high.
    assert.deepEqual(await camera.scaling(), {
      horizontal: 0.5,
      vertical: 0.5,
      pixelAspect: 54 / 59,
      display: { width: 385, height: 288 },
    });
  });

  test("an output area is selected, and G_CROP shows the same rectangle", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.output);
    assert.equal((await camera.apply({ compose: rect(320, 180, 640, 360) })).exact, true);
    assert.deepEqual((await camera.ioctl("VIDIOC_G_CROP", { type: 2 })).c, rect(320, 180, 640, 360));
  });

  test("the flags say which way the driver may round", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.grabber);
    const wish = rect(0, 0, 330, 330);
    assert.ok((await camera.setSelection("crop", wish, { atLeast: true })).width > 330);
    assert.ok((await camera.setSelection("crop", wish, { atMost: true })).width < 330);
    assert.equal((await failure(camera.setSelection("crop", wish, { atLeast: true, atMost: true }))).errno, "ERANGE");
  });

  test("a driver with only the old cropping calls crops all the same", async (t) => {
    const old = (usual) => ({
      VIDIOC_G_SELECTION: undefined,
      VIDIOC_S_SELECTION: undefined,
      VIDIOC_G_CROP: ({ type }) => ({ c: usual.VIDIOC_G_SELECTION({ type, target: 0 }).r }),
      VIDIOC_S_CROP: ({ type, c }) => void usual.VIDIOC_S_SELECTION({ type, target: 0, r: c, flags: 0 }),
    });
    const camera = await openAlone(t, withQuirks(grabber(), old));
    const { canCrop, cropBounds } = await camera.selections();
    assert.deepEqual([canCrop, cropBounds], [true, rect(0, 0, 720, 576)]);
    assert.deepEqual((await camera.apply({ crop: rect(32, 0, 640, 480) })).granted.crop, rect(32, 0, 640, 480));
  });

  test("a crop that can be read and not set is not offered", async (t) => {
    const camera = await openAlone(
      t,
      withQuirks(grabber(), () => ({ VIDIOC_S_SELECTION: undefined })),
    );
    assert.deepEqual([(await camera.selections()).canCrop, (await camera.settings()).crop], [false, undefined]);
  });

  test("inputs, standards and timings are listed, set by name and sensed", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.grabber);
    await camera.apply({ standard: "ntsc", input: "s-video" });
    const { input, inputs, standard } = await camera.source();
    assert.deepEqual([input, inputs[1].status, standard.interval], [1, ["no_signal"], fraction(1001, 30000)]);
    assert.deepEqual(await camera.detect(), { present: false, status: ["no_signal"], standards: [], timings: null });
    await camera.apply({ input: "HDMI", timings: "720x576p50" });
    assert.deepEqual(
      (await camera.listTimings()).map(({ name }) => name),
      ["1280x720p60", "1280x720p50", "720x576p50"],
    );
    assert.deepEqual(
      [(await camera.source()).timings.interval, (await camera.detect()).timings.name],
      [fraction(1, 50), "1280x720p60"],
    );
    assert.match(
      (await failure(camera.apply({ input: 7 }))).message,
      /lists 0 \(Composite\), 1 \(S-Video\), 2 \(HDMI\)/,
    );
  });

  test("a dry run says what it cannot know", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.grabber);
    const { exact, granted, adjusted } = await camera.apply({ input: 2, width: 1280 }, { dryRun: true });
    assert.deepEqual([exact, granted, adjusted.map(({ setting }) => setting)], [false, { input: 2 }, ["format"]]);
  });

  test("a multi-planar driver that takes only one of the two buffer types is cropped, whichever it is", async (t) => {
    for (const only of [1, 9]) {
      let r = { left: 0, top: 0, width: 640, height: 480 };
      const check = ({ type, target }) => (type === only && target === 0) || refuse("EINVAL");
      const old = () => ({
        VIDIOC_G_SELECTION: (selection) => check(selection) && { r },
        VIDIOC_S_SELECTION(selection) {
          r = check(selection) && selection.r;
        },
      });
      const camera = await openAlone(t, withQuirks(sensor(), old));
      assert.equal((await camera.selections()).canCrop, true);
      assert.deepEqual([(await camera.apply({ crop: { left: 8 } })).exact, r.left], [true, 8]);
      assert.deepEqual([(await camera.setSelection("crop", { ...r, top: 4 })).top, r.top], [4, 4]);
    }
  });
});
