// The page's view of the picture: turned, over a slow link, and when pictures stop.
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { assertColours, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { assertAccessible, barsShown, button, openPage, sees } from "../support/browser.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { serve, visit } from "../support/pages.ts";
import { relay } from "../support/relay.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { assert, suite, until } from "../support/suite.ts";

const canvasSize = (page) => page.locator("canvas").evaluate(({ width, height }) => `${width}x${height}`);

suite("the page's view", (test) => {
  test("it turns with its still, the agent remembers that, and a viewer's turn is only their own", async (t) => {
    const { page, camera, agent, stateDir } = await visit(t, { devices: [webcam()] });
    await camera.apply({ format: "MJPG" });
    await button(page, "Start preview").click();
    await button(page, "Rotate view").click();
    await until(async () => (await canvasSize(page)) === "480x640");
    await button(page, "Rotate view").click();
    await until(async () => (await canvasSize(page)) === "640x480");
    const reversed = MJPEG_BARS.toReversed();
    assertColours(await barsShown(page.locator("canvas")), reversed, 12);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save a still").click()]);
    assertColours(await barsIn(readFileSync(await download.path())), reversed, 12);
    await button(page, "Mirror view").click();
    await until(async () => (await camera.state()).orientation.mirror);
    await assertAccessible(page);
    await agent.close();

    const again = await simulate(t, [webcam()], { stateDir });
    const viewer = await openPage(t, `${again.url}#token=${VIEW_TOKEN}`);
    await button(viewer, "Start preview").click();
    await viewer.getByRole("button", { name: "Mirror view", pressed: true }).click();
    await until(async () => (await barsShown(viewer.locator("canvas")))[0][0] < 40);
    assert.deepEqual((await (await again.open()).state()).orientation, { rotate: 180, mirror: true });
  });

  test("the pad and the crop follow a turned view", async (t) => {
    const pad = await visit(t, { devices: [motorWebcam()] });
    await pad.camera.setOrientation({ rotate: 90 });
    await pad.page.reload();
    // After a quarter turn clockwise, the top of the camera's picture is on the right.
    await button(pad.page, "Pan right").focus();
    await pad.page.keyboard.down("ArrowRight");
    await until(async () => (await pad.camera.getControl("tilt_speed")).value > 0);
    await pad.page.keyboard.up("ArrowRight");

    const { page, camera } = await visit(t, { device: DEMO.grabber });
    await camera.apply({ crop: { left: 100, top: 100, width: 320, height: 200 } });
    await camera.setOrientation({ rotate: 90 });
    await page.reload();
    const area = page.locator("rect.area").first();
    await area.hover();
    const { x, y, width, height } = await area.boundingBox();
    assert.ok(height > width);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 2 + 10, { steps: 3 });
    await page.mouse.up();
    await until(async () => (await camera.selections()).crop.left > 100);
    assert.ok(Math.abs((await camera.selections()).crop.top - 100) < 16);
  });

  test("on a slow link it shrinks and shows both rates, and 1:1 and a still have the camera's own pixels", async (t) => {
    const link = await slowLink(t, (await simulate(t, [detailedWebcam(1280, 720)])).port, { bitsPerSecond: 1e9 });
    const page = await openPage(t, `${link.url}#token=${TOKEN}`);
    await button(page, "Start preview").waitFor();
    link.bitsPerSecond = 1e6;
    await button(page, "Start preview").click();
    await sees(page, /Camera \d+ fps; your link [\d.]+ fps at (640|320) wide/);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save a still").click()]);
    assert.equal((await sharp(await download.path()).metadata()).width, 1280);
    await button(page, "Zoom 1:1").click();
    await sees(page, "at 1280 wide");
  });

  test("a picture that is overdue shows its age, and is not called live", async (t) => {
    const link = await relay(t, (await simulate(t)).port);
    const page = await openPage(t, `${link.url.replace("ws", "http")}#token=${TOKEN}`);
    await button(page, "Start preview").click();
    await sees(page, "● Live");
    link.hold(true);
    await sees(page, /No new picture for \d s/);
    assert.deepEqual([await page.getByText("● Live").count(), await page.getByText("your link").count()], [0, 0]);
    link.hold(false);
    await sees(page, "● Live");
  });

  for (const [what, stop] of [
    ["freezes", () => {}],
    ["ends", (response) => response.destroy()],
  ])
    test(`another program's stream that ${what} shows its age, and comes back by itself`, async (t) => {
      const jpeg = await sharp({ create: { width: 64, height: 48, channels: 3, background: "red" } })
        .jpeg()
        .toBuffer();
      let isUp = true;
      const url = await serve(t, (_, response) => {
        response.writeHead(200, { "content-type": "multipart/x-mixed-replace; boundary=b" });
        const pieces = ["--b\r\ncontent-type: image/jpeg\r\n\r\n", jpeg, "\r\n"];
        const timer = setInterval(() => (isUp ? pieces.map((piece) => response.write(piece)) : stop(response)), 100);
        response.on("close", () => clearInterval(timer));
      });
      const { page } = await visit(t, { more: `&view=preview&stream=${url}/stream` });
      await page.locator(".screen img").waitFor();
      isUp = false;
      await sees(page, /No new picture for \d+ s/);
      isUp = true;
      await page.getByText("No new picture").waitFor({ state: "detached" });
      assert.equal(await page.locator(".screen img").evaluate((image) => image.naturalWidth), 64);
    });
}, 90);
