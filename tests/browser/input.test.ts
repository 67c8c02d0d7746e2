// What a person types, scrolls and holds reaches the camera only as they meant it.
import { button, choose, enter, field, figure, finger, PHONE, sees, type, untilFigure } from "../support/browser.ts";
import { motorWebcam, PAN, TILT } from "../support/motor-webcam.ts";
import { visit } from "../support/pages.ts";
import { DEMO, grabber, intercepted, webcam } from "../support/simulator.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";

const controlOf = async (camera, name) => (await camera.getControl(name)).value;
const untilValue = (camera, name, value) => until(async () => (await controlOf(camera, name)) === value, 10);
const cropOf = async (camera) => Object.values((await camera.selections()).crop).join();
const gone = (page, text) => page.getByText(text).first().waitFor({ state: "detached" });

/** The device, with the names of its writes in `writes`. The agent's probes name no buffer type, and write nothing. */
function recorded(device) {
  const writes = [];
  const note = (name, { type }) => name.startsWith("VIDIOC_S_") && type !== 0 && writes.push(name);
  return { ...intercepted(device, note), writes };
}

suite("typing", (test) => {
  test("an interval is sent whole, and only once", async (t) => {
    const device = recorded(webcam());
    const { page, camera } = await visit(t, { devices: [device] });
    await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 30 });
    await page.getByText("Advanced").click();
    await button(page, "7.5 fps").waitFor();
    device.writes.length = 0;
    await type(field(page, "Interval numerator"), 1001, "Tab", 30000, "Enter", "Tab");
    await untilFigure(page, "Granted", 29.97);
    assert.deepEqual([device.writes, await field(page, "Interval numerator").inputValue()], [["VIDIOC_S_PARM"], "100"]);
  });

  test("a crop and a size are sent whole, at Enter or on leaving; a mistake and Escape send nothing", async (t) => {
    const { page, camera, open } = await visit(t, { device: DEMO.grabber });
    await type(field(page, "Left"), 96, "Tab", 96, "Tab", 320, "Tab", 240, "Tab");
    await until(async () => (await cropOf(camera)) === "96,96,320,240");
    await type(field(page, "Left"), 8, "Tab", "x", "Enter");
    await sees(page, 'Top takes a whole number, not "x".');
    await camera.setControl("brightness", 3);
    assert.equal(await field(page, "Left").inputValue(), "8");
    await page.keyboard.press("Escape");
    await page.keyboard.press("Enter");
    assert.deepEqual([await field(page, "Left").inputValue(), await cropOf(camera)], ["96", "96,96,320,240"]);

    const [sensor, sizes] = [await open(DEMO.sensor), []];
    await sensor.watch(({ format }) => format && sizes.push(`${format.width}x${format.height}`));
    await page.getByRole("link", { name: /sensor/ }).click();
    await sees(page, "Colour Matrix");
    await type(field(page, "Width"), 800, "Tab", 600, "Enter");
    assert.deepEqual(await until(() => sizes.length && sizes), ["800x600"]);
  });

  test("values are typed in the kernel's units or raw, and each field shows the other", async (t) => {
    const { page, camera } = await visit(t);
    await choose(page, "Exposure mode", "Manual");
    await enter(field(page, "Exposure time, in ms"), "12,5 ms");
    await untilValue(camera, "exposure_time_absolute", 125);
    await button(page, "Details of Exposure time").click();
    await enter(field(page, "Exposure time, raw value"), 333);
    await until(async () => (await field(page, "Exposure time, in ms").inputValue()) === "33.3");
    await enter(field(page, "Exposure time, in ms"), "2 s");
    await sees(page, 'takes a number in ms, not "2 s".');
    assert.equal(await field(page, "White balance").getAttribute("aria-valuetext"), "4000 K");

    const head = await visit(t, { devices: [motorWebcam()] });
    await enter(field(head.page, "Pan, in degrees"), "-45");
    await untilValue(head.camera, "pan_absolute", -45 * 3600);
  });

  test("an action runs at Enter, and not when its field is left", async (t) => {
    const step = { id: 0x9a0904, name: "Pan, Relative", min: -99, max: 99, flags: 0x40 };
    const device = recorded(motorWebcam([step]));
    const { page } = await visit(t, { devices: [device] });
    await type(field(page, "Pan step"), 5, "Tab", "Tab");
    await sleep(300);
    assert.deepEqual(device.writes, []);
    await field(page, "Pan step").press("Enter");
    await until(() => device.writes.length === 1);
  });
});

suite("scrolling", (test) => {
  test("a scroll that starts on a slider, the crop or a motor's button writes nothing", async (t) => {
    const devices = [recorded(webcam()), recorded(grabber()), recorded(motorWebcam([], { serial: "M", port: "9" }))];
    const { page } = await visit(t, { devices, ...PHONE });
    const hand = await finger(page);
    for (const across of [0.92, 0.5]) await hand.swipe(0, -120, field(page, "Brightness"), across);
    await hand.swipe(30, 100, field(page, "Contrast"), 0.1);
    assert.equal(await field(page, "Brightness").inputValue(), "128");
    await page.getByRole("link", { name: /grabber/ }).tap();
    for (const target of [page.locator(".area"), page.locator("v4l2-area circle").last()])
      await hand.swipe(0, -99, target);
    await page.getByRole("link", { name: /motor/ }).tap();
    for (const name of ["Pan left", "Tilt motor, hold to decrease"]) await hand.swipe(0, -99, button(page, name));
    await sleep(400);
    assert.deepEqual(
      devices.map(({ writes }) => writes),
      [[], [], []],
    );
  });

  test("a finger still slides and taps a slider, and drags the crop after a rest", async (t) => {
    const { page, camera, open } = await visit(t, PHONE);
    const hand = await finger(page);
    await hand.land(field(page, "Brightness"));
    await hand.move(-200, 0);
    await hand.lift();
    await untilValue(camera, "brightness", 0);
    await hand.land(field(page, "Contrast"), 0.99);
    await hand.lift();
    await untilValue(camera, "contrast", 255);
    await camera.setControl("contrast", 7);
    await until(async () => (await field(page, "Contrast").inputValue()) === "7");

    await page.getByRole("link", { name: /grabber/ }).tap();
    await hand.land(page.locator("v4l2-area circle").last());
    await page.locator(".area.held").waitFor();
    await hand.move(0, -(await page.locator(".bounds").boundingBox()).height / 2);
    await hand.lift();
    const other = await open(DEMO.grabber);
    await until(async () => (await cropOf(other)) === "0,0,720,288");
  });

  test("the wheel over a focused field writes nothing", async (t) => {
    const device = recorded(grabber());
    const { page } = await visit(t, { devices: [device] });
    for (const name of ["Left", "Brightness", "Brightness, as a number", "Standard"]) {
      await field(page, name).focus();
      await field(page, name).hover();
      await page.mouse.wheel(0, -120);
    }
    await page.getByRole("heading", { name: "Mode" }).click();
    await sleep(300);
    assert.deepEqual(device.writes, []);
  });
});

suite("the pad", (test) => {
  const speeds = async (camera) =>
    (await Promise.all(["pan_speed", "tilt_speed", "zoom_continuous"].map((name) => controlOf(camera, name)))).join();
  const untilSpeeds = (camera, expected) => until(async () => (await speeds(camera)) === expected, 10);

  test("a finger holds it, and lifting it or hiding the tab stops the motor", async (t) => {
    const { page, camera } = await visit(t, { devices: [motorWebcam()], ...PHONE });
    const hand = await finger(page);
    await hand.land(button(page, "Tilt down"));
    await untilSpeeds(camera, "0,-1,0");
    // Longer than a long press, and than the agent holds a move that is not renewed.
    await sleep(2000);
    assert.equal(await speeds(camera), "0,-1,0");
    await hand.lift();
    await untilSpeeds(camera, "0,0,0");
    await hand.land(button(page, "Zoom motor, hold to increase"));
    await untilSpeeds(camera, "0,0,1");
    await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    await untilSpeeds(camera, "0,0,0");
  });

  test("arrow keys add up and each stops by itself; a lease stops a held mouse for good", async (t) => {
    const { page, camera } = await visit(t, { devices: [motorWebcam()] });
    await field(page, "Speed").fill("100");
    await button(page, "Pan left").focus();
    for (const [action, key, expected] of [
      ["down", "ArrowRight", "5,0,0"],
      ["down", "ArrowUp", "5,5,0"],
      ["up", "ArrowRight", "0,5,0"],
      ["up", "ArrowUp", "0,0,0"],
      ["down", "-", "0,0,-5"],
      ["up", "-", "0,0,0"],
    ]) {
      await page.keyboard[action](key);
      await untilSpeeds(camera, expected);
    }
    await button(page, "Pan left").hover();
    await page.mouse.down();
    await untilSpeeds(camera, "-5,0,0");
    await camera.lease("night run");
    await untilSpeeds(camera, "0,0,0");
    await camera.release();
    await sleep(500);
    assert.equal(await speeds(camera), "0,0,0");
  });

  test("a camera with positions alone is stepped while held, and one without motors has no pad", async (t) => {
    const angle = { min: -360_000, max: 360_000, step: 3600 };
    const controls = [
      { id: PAN, name: "Pan, Absolute", ...angle },
      { id: TILT, name: "Tilt, Absolute", ...angle },
    ];
    const { page, camera } = await visit(t, { devices: [webcam({ controls }), grabber()] });
    await button(page, "Pan right").hover();
    await page.mouse.down();
    await until(async () => (await controlOf(camera, "pan_absolute")) >= 54_000);
    await page.mouse.up();
    await sleep(300);
    const rest = await controlOf(camera, "pan_absolute");
    await sleep(500);
    assert.deepEqual([await controlOf(camera, "pan_absolute"), await controlOf(camera, "tilt_absolute")], [rest, 0]);
    await page.getByRole("link", { name: /grabber/ }).click();
    await sees(page, "Crop");
    assert.equal(await button(page, "Pan right").count(), 0);
  });
});

suite("what the page says", (test) => {
  test("a request, a remark and an error each end with the fact that they report, and no sooner", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.sensor });
    await enter(field(page, "Frames per second"), 500);
    await enter(field(page, "Brightness, as a number"), "bright");
    await sees(page, '"bright"');
    await camera.setControl("user_label", "bench");
    await until(async () => (await field(page, "User Label").inputValue()) === "bench");
    assert.deepEqual([await figure(page, "Requested"), await page.locator(".notice").count()], [500, 2]);
    await camera.setFrameRate(7.5);
    await gone(page, "Asked for 500 fps");
    assert.deepEqual([await figure(page, "Requested"), await page.locator(".notice").count()], [Number.NaN, 1]);
    await camera.setControl("brightness", 9);
    await gone(page, '"bright"');

    await camera.profiles.save("evening");
    await button(page, "Apply").click();
    await button(page, "Copy as v4l2-ctl command").click();
    await sees(page, "Applied evening.");
    await camera.setControl("brightness", 10);
    for (const text of ["Applied evening.", "Copied."]) await gone(page, text);
  });
});

suite("undo", (test) => {
  const undo = (page, what) => button(page, `Undo ${what}`).click();

  test("takes back a drag, a mode, an automatic mode, Reset all and a profile, last first", async (t) => {
    const { page, camera } = await visit(t);
    await camera.profiles.save("night", { format: "MJPG", width: 1920, height: 1080, controls: { gain: 200 } });
    await camera.apply({ controls: { auto_exposure: 1, exposure_time_absolute: 70 } });
    await until(async () => (await field(page, "Exposure time, in ms").inputValue()) === "7");
    async function drag() {
      await field(page, "Brightness").hover();
      await page.mouse.down();
      await page.mouse.move(0, 0, { steps: 40 });
      await page.mouse.up();
    }
    const steps = [
      ["Brightness", drag],
      ["frame rate", () => button(page, "15 fps").click()],
      ["format", () => choose(page, "Format", "MJPG")],
      ["Reset all", () => button(page, "Reset all").click()],
      ["profile night", () => button(page, "Apply").click()],
      ["Exposure mode", () => choose(page, "Exposure mode", "Manual")],
    ];
    const earlier = [];
    for (const [name, change] of steps) {
      earlier.push(await camera.settings());
      await change();
      await button(page, `Undo ${name}`).waitFor();
      assert.notDeepEqual(await camera.settings(), earlier.at(-1));
    }
    for (const [name] of steps.reverse()) {
      await undo(page, name);
      await button(page, `Undo ${name}`).waitFor({ state: "detached" });
      assert.deepEqual(await camera.settings(), earlier.pop(), name);
    }
  });

  test("leaves what someone else has changed since, and answers Ctrl+Z", async (t) => {
    const { page, camera } = await visit(t);
    await camera.apply({ controls: { gain: 5, contrast: 5 } });
    await button(page, "Reset Gain").waitFor();
    await button(page, "Reset all").click();
    await untilValue(camera, "gain", 0);
    await camera.apply({ controls: { gain: 77, brightness: 1 } });
    await until(async () => (await field(page, "Gain").inputValue()) === "77");
    await page.keyboard.press("Control+z");
    await sees(page, "Changed again since, and so left alone: Gain.");
    const { gain, contrast, brightness } = (await camera.settings()).controls;
    assert.deepEqual([gain, contrast, brightness], [77, 5, 1]);
  });
});
