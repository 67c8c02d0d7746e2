import { assertColours, bars } from "../support/bars.ts";
import {
  assertAccessible,
  barsShown,
  button,
  choose,
  enter,
  field,
  figure,
  sees,
  untilFigure,
} from "../support/browser.ts";
import { ODD, oddCamera } from "../support/odd-text.ts";
import { visit } from "../support/pages.ts";
import { DEMO, discreteSize, formatModes, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

const rates = (page) => page.locator(".chips button").allInnerTexts();

suite("the page", (test) => {
  test("the pickers offer only what the mode has, sorted, and set it", async (t) => {
    const { page, camera } = await visit(t);
    await choose(page, "Format", "MJPG");
    await until(async () => (await field(page, "Size").locator("option").count()) === 3);
    assert.deepEqual(await field(page, "Size").locator("option").allInnerTexts(), [
      "1920 × 1080, up to 30 fps",
      "1280 × 720, up to 60 fps",
      "640 × 480, up to 60 fps",
    ]);
    await choose(page, "Size", "1280");
    await until(async () => (await rates(page)).join() === "60,30,29.97,7.5");
    await button(page, "29.97 fps").click();
    await untilFigure(page, "Requested", 29.97);
    assert.deepEqual(
      [(await camera.settings()).fps, await figure(page, "Granted"), await page.evaluate("isSecureContext")],
      ["2997/100", 29.97, false],
    );
  });

  test("a range takes a typed rate, and says when the driver adjusts it", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.sensor });
    await enter(field(page, "Frames per second"), "30000/1001");
    await until(async () => (await camera.settings()).fps === "30000/1001");
    await enter(field(page, "Frames per second"), 500);
    await sees(page, "Asked for 500 fps, the driver grants 120 fps.");
    await enter(field(page, "Frames per second"), "fast");
    await sees(page, '"fast" is not a frame rate');
  });

  test("every streaming parameter is settable under Advanced, and an encoder has both rates", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.output });
    await page.getByText("Advanced").click();
    await field(page, "High quality mode").click();
    await enter(field(page, "Write buffers"), 99);
    await sees(page, "The driver set writebuffers to 8.");
    await enter(field(page, "Interval denominator"), 15);
    await until(async () => (await camera.getFrameRate()).fps === 15);
    assert.deepEqual((await camera.state()).streaming, { highQuality: true, extendedMode: 0, buffers: 8 });
    await page.getByRole("link", { name: /encoder/ }).click();
    await button(page, "60 fps").and(page.locator("[aria-pressed=false]")).click();
    await until(async () => (await field(page, "Frame rate of the capture queue").inputValue()) === "60");
  });

  test("the preview shows the bars, survives a new format, names exposure, and frees the camera when stopped", async (t) => {
    const { page, camera, kernel } = await visit(t);
    await button(page, "Start preview").click();
    await sees(page, "Live");
    assertColours(await barsShown(page.locator("canvas")), bars());
    await choose(page, "Format", "MJPG");
    await camera.apply({ controls: { auto_exposure: 1, exposure_time_absolute: 1000 } });
    await untilFigure(page, "Measured", 10);
    await button(page, "Set exposure to 33.3 ms").click();
    await untilFigure(page, "Measured", 30, 1);
    await button(page, "Stop preview").click();
    await until(() => kernel.openCount(DEMO.webcam) === 1);
  });

  test("a format without a picture says so, and is measured", async (t) => {
    const { page } = await visit(t, {
      devices: [webcam({ modes: [formatModes("H264", [discreteSize(64, 64, [20])])] })],
    });
    await button(page, "Start preview").click();
    await sees(page, "There is no picture for H264");
    await untilFigure(page, "Measured", 20, 1);
  });

  test("the crop is dragged, typed and reset", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.grabber });
    const crop = async () => Object.values((await camera.selections()).crop).join();
    await page.locator(".area").scrollIntoViewIfNeeded();
    const { x, y, width, height } = await page.locator(".bounds").boundingBox();
    await page.mouse.move(x + width, y + height);
    await page.mouse.down();
    await page.mouse.move(x + (width * 480) / 720, y + height / 2, { steps: 4 });
    await page.mouse.up();
    await until(async () => (await crop()) === "0,0,480,288");
    await enter(field(page, "Left"), 40);
    await until(async () => (await crop()) === "40,0,480,288");
    await button(page, "Reset crop").click();
    await until(async () => (await crop()) === "0,0,720,576");
  });

  test("controls are searched, set by keyboard, reset, explained when inactive, and follow other people's changes", async (t) => {
    const { page, camera } = await visit(t);
    await sees(page, "Set automatically while Exposure mode is Auto.");
    assert.equal(await field(page, "Exposure time").isDisabled(), true);
    await field(page, "Search controls").fill("gain");
    await until(async () => (await page.locator(".control").count()) === 1);
    for (const key of ["Tab", "Tab", ...Array(12).fill("ArrowRight")]) await page.keyboard.press(key);
    await until(async () => (await camera.getControl("gain")).value === 12);
    await camera.setControl("gain", 99);
    await until(async () => (await field(page, "Gain, as a number").inputValue()) === "99");
    await button(page, "Reset Gain").click();
    await until(async () => (await camera.getControl("gain")).value === 0);
  });

  test("a profile is saved, made the default, exported, deleted, imported and applied", async (t) => {
    const { page, camera } = await visit(t);
    page.on("dialog", (dialog) => dialog.accept());
    await camera.setControl("gain", 44);
    await enter(field(page, "Profile name"), "evening");
    await page.getByRole("checkbox", { name: "Default" }).click();
    await until(async () => (await camera.profiles.list())[0].isDefault);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export").click()]);
    await button(page, "Delete").click();
    await until(async () => (await camera.profiles.list()).length === 0);
    await camera.setControl("gain", 0);
    await page.locator("[type=file]").setInputFiles(await download.path());
    await button(page, "Apply").click();
    await sees(page, "Applied evening.");
    assert.deepEqual([download.suggestedFilename(), (await camera.getControl("gain")).value], ["evening.json", 44]);
    await assertAccessible(page);
  });

  test("another tool's settings are pasted, and what is left out is named", async (t) => {
    const { page, camera } = await visit(t);
    await page.getByText("Paste settings").click();
    await field(page, "Settings to import").fill("v4l2ctl: gain=12,hue=4");
    await assertAccessible(page);
    await enter(field(page, "Name for the import"), "printer");
    await sees(page, "Left out of printer: hue: the camera lacks it.");
    await button(page, "Apply").click();
    await until(async () => (await camera.getControl("gain")).value === 12);
  });

  test("a pasted script is imported, with its notes", async (t) => {
    const { page, camera } = await visit(t);
    await page.getByText("Paste settings").click();
    await field(page, "Settings to import").fill("sleep 1 && v4l2-ctl \\\n  -c gain=12.5");
    await enter(field(page, "Name for the import"), "printer");
    await sees(page, "line 1, sleep 1: not a v4l2-ctl command.");
    await sees(page, "12.5 is cut to 12.");
    assert.match(await camera.profiles.export("printer"), /gain": 12/);
  });

  test("markup in the names of devices, controls, profiles and leases is shown as text", async (t) => {
    const { page, camera } = await visit(t, { devices: [oddCamera()] });
    await camera.profiles.save(`p${ODD}`);
    await camera.lease(ODD);
    await sees(page, "Reserved by <b id=x>");
    await page.getByRole("group", { name: "p<b id=x>" }).waitFor();
    assert.deepEqual(
      [(await page.getByText("<b id=x>").count()) >= 7, await page.locator("b").count(), page.problems],
      [true, 0, []],
    );
  });

  test("no cameras, plugged, unplugged, back and disconnected are each a clear state", async (t) => {
    const { page, kernel, agent } = await visit(t, { devices: [], device: "" });
    await sees(page, "No cameras");
    await assertAccessible(page);
    const path = kernel.plug(webcam());
    await button(page, "Start preview").click();
    await sees(page, "Live");
    kernel.unplug(path);
    await sees(page, "The camera is unplugged");
    await sees(page, "Waiting for the camera");
    kernel.plug(webcam());
    await sees(page, "Live");
    await agent.close();
    await sees(page, "Reconnecting…");
    assert.equal(await button(page, "15 fps").isDisabled(), true);
  });

  test("a wrong token asks for another, and the view token and a lease disable the settings", async (t) => {
    const { page, camera } = await visit(t, { token: "wrong" });
    await sees(page, "Wrong token");
    await assertAccessible(page);
    await enter(field(page, "Token"), VIEW_TOKEN);
    await sees(page, "This link is view-only");
    assert.equal(await button(page, "15 fps").isDisabled(), true);
    await page.evaluate(`location.hash = "token=${TOKEN}"`);
    await enter(field(page, "Keep others from changing it"), "bench");
    await until(async () => (await camera.state()).lease?.name === "bench");
    await button(page, "Release").click();
    await until(() => camera.lease("night run"));
    await sees(page, "Reserved by night run");
    assert.equal(await field(page, "Gain").isDisabled(), true);
  });

  test("it passes axe-core and its own CSP, light and dark, and fits a phone", async (t) => {
    for (const [colorScheme, width, device] of [
      ["light", 1400, DEMO.webcam],
      ["dark", 1400, DEMO.grabber],
      ["light", 340, DEMO.grabber],
      ["dark", 340, DEMO.sensor],
    ]) {
      const { page } = await visit(t, { device, colorScheme, viewport: { width, height: 800 } });
      await button(page, "Start preview").click();
      await page.getByText("Advanced").click();
      await button(page, "Copy as v4l2-ctl command").click();
      await sees(page, "Copied.");
      await sees(page, "Jitter");
      await assertAccessible(page);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width);
    }
  });
}, 120);
