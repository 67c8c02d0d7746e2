import { assertAccessible, button, choose, enter, field, PHONE, sees } from "../support/browser.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { visit } from "../support/pages.ts";
import { webcam } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

const ALONE = { more: "&view=controls" };
const labels = (page) => page.locator(".control > label:visible").allInnerTexts();
const untilLabels = (page, ...expected) => until(async () => `${await labels(page)}` === `${expected}`);

const groups = (page) =>
  page
    .locator(".groups > details")
    .evaluateAll((all) =>
      all.map((each) => [...each.querySelectorAll("summary, .control > label")].map((one) => one.textContent)),
    );

suite("controls by purpose", (test) => {
  test("each group starts with its automatic mode, also when the agent names no purposes", async (t) => {
    const { page, camera } = await visit(t, { ...ALONE, ...PHONE });
    await sees(page, "Autofocus");
    assert.equal((await camera.getControl("focus_absolute")).purpose, "focus");
    const shown = await groups(page);
    assert.deepEqual(
      shown.slice(0, 3).map((names) => names.slice(0, 3)),
      [
        ["Exposure", "Exposure mode", "Exposure time"],
        ["Focus", "Autofocus", "Focus"],
        ["Colour", "Auto white balance", "White balance"],
      ],
    );
    assert.ok((await field(page, "Exposure time").boundingBox()).y < PHONE.viewport.height / 4);
    assert.deepEqual(await field(page, "Exposure mode").locator("option").allInnerTexts(), ["Manual", "Auto"]);
    assert.ok(await page.getByRole("switch", { name: "Autofocus" }).isChecked());

    await page.locator("v4l2-controls").evaluate((element) => {
      for (const control of element.camera.current.controls) control.purpose = undefined;
      element.requestUpdate();
      return element.updateComplete;
    });
    assert.deepEqual(await groups(page), shown);
  });

  test("search finds either name and the id, and the details give the kernel's words", async (t) => {
    const { page } = await visit(t, ALONE);
    await page.locator("summary", { hasText: "Focus" }).click();
    for (const words of ["autofocus", "Automatic Continuous", "focus_automatic", "0x009a090c"]) {
      await field(page, "Search controls").fill("no such thing");
      await sees(page, "No control matches.");
      await field(page, "Search controls").fill(words);
      await untilLabels(page, "Autofocus");
    }
    await field(page, "Search controls").fill("");
    await button(page, "Details of Exposure mode").click();
    for (const text of ["Auto Exposure: Aperture Priority Mode", "auto_exposure", "0x009a0901"]) await sees(page, text);
    assert.equal(await field(page, "Exposure mode, raw value").inputValue(), "3");
    await assertAccessible(page);
  });

  test("the exposure slider is logarithmic, and every key press changes the value that it reads out", async (t) => {
    const { page, camera } = await visit(t, ALONE);
    await choose(page, "Exposure mode", "Manual");
    const { min, max } = await camera.getControl("exposure_time_absolute");
    const slider = field(page, "Exposure time");
    const reaches = async (raw) => {
      await until(async () => (await slider.getAttribute("aria-valuetext")) === `${raw / 10} ms`);
      assert.equal((await camera.getControl("exposure_time_absolute")).value, raw);
    };
    await until(() => slider.isEnabled());
    for (const [key, raw] of [
      ["End", max],
      ["Home", min],
      ["ArrowRight", min + 1],
      ["ArrowRight", min + 2],
    ]) {
      await slider.press(key);
      await reaches(raw);
    }
    const positions = [];
    for (const raw of [20, 200, 2000]) {
      await enter(field(page, "Exposure time, in ms"), raw / 10);
      await reaches(raw);
      await until(async () => Number(await slider.inputValue()) > (positions.at(-1) ?? 2));
      positions.push(Number(await slider.inputValue()));
    }
    assert.ok(Math.abs(positions[2] - 2 * positions[1] + positions[0]) <= 2, `${positions}`);
  });

  test("numbers follow the locale, and the focus stays in the row after Reset", async (t) => {
    const { page, camera } = await visit(t, ALONE);
    await page.locator("v4l2-controls").evaluate((element) => element.setAttribute("lang", "fr"));
    await camera.apply({ controls: { auto_exposure: 1, exposure_time_absolute: 125, gain: 9 } });
    await until(async () => (await field(page, "Exposure time, in ms").inputValue()) === "12,5");
    await button(page, "Reset Gain").press("Enter");
    await until(() => field(page, "Gain").evaluate((slider) => slider.matches(":focus")));
    assert.equal((await camera.getControl("gain")).value, 0);
  });

  test("a long More is divided into the driver's classes, and search reaches into them", async (t) => {
    const many = (base, name) => Array.from({ length: 20 }, (_, n) => ({ id: base + n, name: `${name} ${n}`, max: 9 }));
    const controls = [{ id: 0x980913, name: "Gain", max: 9 }, ...many(0x981900, "Knob"), ...many(0x991900, "Dial")];
    const { page } = await visit(t, { ...ALONE, devices: [webcam({ controls })] });
    await untilLabels(page, "Gain");
    await page.locator("summary", { hasText: "Codec Controls" }).click();
    assert.equal((await labels(page)).length, 21);
    await field(page, "Search controls").fill("knob 17");
    await untilLabels(page, "Knob 17");
  });

  test("the pad is symmetric, with zoom beside it, and fits in 300 px", async (t) => {
    const { page } = await visit(t, { ...ALONE, devices: [motorWebcam()], viewport: { width: 300, height: 600 } });
    const [left, right, up, down, zoom] = await Promise.all(
      ["Pan left", "Pan right", "Tilt up", "Tilt down", "Zoom in"].map((name) => button(page, name).boundingBox()),
    );
    const distances = [up.x - left.x, right.x - down.x, left.y - up.y, down.y - right.y].map(Math.round);
    assert.ok(new Set(distances).size === 1 && distances[0] >= 36, `${distances}`);
    assert.ok(zoom.x > right.x + right.width);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 300);
  });

  test("a long raw value fits its field at any width", async (t) => {
    const { page } = await visit(t, { ...ALONE, devices: [motorWebcam()] });
    await button(page, "Details of Pan").click();
    await enter(field(page, "Pan, raw value"), -360_000);
    for (const width of [300, 420, 470, 520, 900]) {
      await page.setViewportSize({ width, height: 600 });
      assert.ok(await field(page, "Pan, raw value").evaluate((input) => input.scrollWidth <= input.clientWidth));
    }
  });
});
