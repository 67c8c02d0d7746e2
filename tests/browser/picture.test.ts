import { readFileSync } from "node:fs";
import sharp from "sharp";
import { assertAccessible, button, field, PHONE, sees } from "../support/browser.ts";
import { serve, site, visit } from "../support/pages.ts";
import { DEMO, TOKEN } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";

const numbersIn = async (page, name) =>
  (await page.getByRole("group", { name }).innerText()).match(/[\d.]+/g).map(Number);

async function savedStill(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save a still").click()]);
  const { width, height, format } = await sharp(readFileSync(await download.path())).metadata();
  return [format, width, height];
}

/** Another program's MJPEG stream of whatever `streamer.jpeg` holds. */
async function otherStreamer(t, jpeg, headers) {
  const streamer = { jpeg, viewers: 0, isUp: true };
  streamer.url = await serve(t, (_, response) => {
    if (!streamer.isUp) return response.writeHead(503).end();
    response.writeHead(200, { "content-type": "multipart/x-mixed-replace; boundary=b", ...headers });
    const part = () => [`--b\r\ncontent-type: image/jpeg\r\n\r\n`, streamer.jpeg, "\r\n"].map((x) => response.write(x));
    const timer = setInterval(part, 100);
    streamer.viewers++;
    response.on("close", () => clearInterval(timer) ?? streamer.viewers--);
  });
  return streamer;
}

/** A white top quarter, over stripes of 64 and 192 that are 8 pixels wide. */
function stripes() {
  const pixels = Uint8Array.from({ length: 320 * 240 }, (_, at) => (at < 320 * 60 ? 255 : at & 8 ? 192 : 64));
  return sharp(pixels, { raw: { width: 320, height: 240, channels: 1 } });
}

suite("the picture", (test) => {
  test("stays in view, and covers no control that has the focus, on a phone and on a desk", async (t) => {
    for (const options of [PHONE, { viewport: { width: 1200, height: 600 } }]) {
      const { page } = await visit(t, options);
      await button(page, "Start preview").click();
      await sees(page, "Sharpness");
      for (const name of ["Autofocus", "Profile name", "Gain", "Brightness", "Format"]) {
        await field(page, name).focus();
        const [picture, control] = [await page.locator(".viewer").boundingBox(), await field(page, name).boundingBox()];
        const isClear = control.y >= picture.y + picture.height || control.x >= picture.x + picture.width;
        const isInView = picture.y >= 0 && control.y + control.height <= options.viewport.height;
        assert.ok(isClear && isInView, JSON.stringify({ name, picture, control }));
      }
    }
  });

  test("goes to 1:1 and is dragged there, fills the screen, and is saved at full size", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.sensor });
    await camera.apply({ width: 1920, height: 1080, fps: 5 });
    await button(page, "Start preview").click();
    const widthOfPicture = () => page.locator("canvas").evaluate((canvas) => canvas.width);
    await until(async () => (await widthOfPicture()) === 480);
    assert.deepEqual(await savedStill(page), ["jpeg", 1920, 1080]);
    await button(page, "Zoom 1:1").click();
    await until(async () => (await widthOfPicture()) === 1920);
    const before = await page.locator("canvas").boundingBox();
    await page.mouse.move(500, 300);
    await page.mouse.down();
    await page.mouse.move(600, 260, { steps: 4 });
    await page.mouse.up();
    const after = await page.locator("canvas").boundingBox();
    assert.deepEqual([after.width, after.x - before.x, after.y - before.y], [1920, 100, -40]);
    await assertAccessible(page);
    await button(page, "Zoom 1:1").click();
    await button(page, "Full screen").click();
    await until(async () => (await page.locator(".viewer:fullscreen .screen").boundingBox()).width > 1300);
    await until(async () => (await widthOfPicture()) === 1920);
  });

  test("has a sharpness that falls with blur and keeps its peak, and a histogram that marks clipping", async (t) => {
    const jpeg = (image) => image.jpeg({ quality: 100 }).toBuffer();
    const other = await otherStreamer(t, await jpeg(stripes()), { "access-control-allow-origin": "*" });
    const { page } = await visit(t, { more: `&view=preview&stream=${other.url}/?action=stream` });
    // Of 319 x 239 pixels, 39 in each of 179 rows step by 128; one row steps down from white, by 191 or 63.
    const expected = Math.sqrt((39 * 179 * 128 ** 2 + 160 * 191 ** 2 + 159 * 63 ** 2) / (319 * 239));
    const [sharpness] = await numbersIn(page, "Sharpness");
    assert.ok(Math.abs(sharpness - expected) < 0.3, `${sharpness} for ${expected}`);
    assert.deepEqual(await numbersIn(page, "Histogram"), [0, 25]);
    assert.deepEqual(await page.locator("span.clipped").allInnerTexts(), ["25% white"]);
    assert.deepEqual(await savedStill(page), ["jpeg", 320, 240]);
    other.jpeg = await jpeg(stripes().blur(3));
    await until(async () => (await numbersIn(page, "Sharpness"))[0] < sharpness / 2);
    assert.equal((await numbersIn(page, "Sharpness"))[1], sharpness);
    await button(page, "Start preview").click();
    await until(() => other.viewers === 0);
  });

  test("in a frame: one part alone, a stream that comes late and cannot be read, and no full screen", async (t) => {
    const other = await otherStreamer(t, await stripes().jpeg().toBuffer());
    other.isUp = false;
    const views = ["controls&controls=gain", "format", `preview&stream=${other.url}`, "all"];
    const frames = (url) =>
      views.map((view) => `<iframe width=500 height=400 src="${url}#token=${TOKEN}&view=${view}"></iframe>`).join("");
    const { page } = await site(t, undefined, frames);
    const [controls, format, preview, wrong] = views.map((_, index) => page.frameLocator("iframe").nth(index));
    await sees(wrong, 'There is no view "all". The views are controls, preview, format.');
    await sees(preview, "That address gives no picture");
    other.isUp = true;
    await preview.getByText("That address gives no picture").waitFor({ state: "detached" });
    assert.equal(await preview.locator("img").evaluate((image) => image.naturalWidth), 320);
    const parts = (frame) =>
      frame
        .locator("header, nav, .control, div.chips, .screen")
        .evaluateAll((all) => all.map((each) => each.classList[0]));
    assert.deepEqual(await Promise.all([controls, format, preview].map(parts)), [["control"], ["chips"], ["screen"]]);
    const heightOf = async (part) => (await preview.locator(part).boundingBox()).height;
    const before = await heightOf(".screen");
    await button(preview, "Full screen").click();
    await until(async () => (await heightOf(".viewer")) === 400 && (await heightOf(".screen")) > before);
    await page.keyboard.press("Escape");
    await until(async () => (await heightOf(".screen")) === before);
    assert.deepEqual([await button(preview, "Save a still").count(), page.problems], [0, []]);
  });
});
