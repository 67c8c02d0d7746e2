// The tools on the picture, the list of cameras, and the page's manners.
import { assertAccessible, button, field, openPage, PHONE, sees } from "../support/browser.ts";
import { serve, site, visit } from "../support/pages.ts";
import { DEMO, refuse, simulate, TOKEN, webcam, withQuirks } from "../support/simulator.ts";
import { detailedWebcam } from "../support/slow-link.ts";
import { assert, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

/** Drags between two points, given as shares of the picture. */
async function drag(page, from, to) {
  const { x, y, width, height } = await page.locator(".overlay rect").boundingBox();
  await page.mouse.move(x + from[0] * width, y + from[1] * height);
  await page.mouse.down();
  await page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 3 });
  await page.mouse.up();
}

const focused = (page) =>
  page.evaluate(() => {
    let element = document.activeElement;
    while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
    return element.name || element.textContent.trim();
  });

suite("tools on the picture", (test) => {
  test("a rectangle that is dragged on the live picture becomes the crop, and Undo is in the header", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.grabber });
    const { crop: whole } = await camera.selections();
    await button(page, "Start preview").click();
    await button(page, "Crop on the picture").click();
    await drag(page, [0.5, 0.25], [0.99, 0.75]);
    const crop = await until(async () => {
      const { crop } = await camera.selections();
      return crop.width < whole.width && crop;
    });
    const expected = [whole.left + whole.width / 2, whole.top + whole.height / 4, whole.width / 2, whole.height / 2];
    for (const [index, value] of Object.values(crop).entries())
      assert.ok(Math.abs(value - expected[index]) < 40, `${value}`);
    const isPainted = (canvas) => canvas.getContext("2d").getImageData(480, canvas.height >> 1, 1, 1).data[3] > 0;
    await until(() => page.locator("v4l2-area canvas").first().evaluate(isPainted));
    await page.getByRole("banner").getByRole("button", { name: "Undo crop" }).click();
    await until(async () => (await camera.selections()).crop.width === whole.width);
  });

  test("sharpness is measured in the chosen region, and the crosshair and the grid are drawn", async (t) => {
    const { page } = await visit(t);
    const sharpness = async () => Number(await page.getByRole("group", { name: "Sharpness" }).locator("b").innerText());
    await button(page, "Start preview").click();
    await button(page, "Sharpness region").click();
    // Each of the eight bars is flat, and takes an eighth of the width.
    await drag(page, [0.28, 0.2], [0.35, 0.8]);
    await until(async () => (await sharpness()) < 0.5);
    await drag(page, [0.47, 0.2], [0.53, 0.8]);
    await until(async () => (await sharpness()) > 2);
    await button(page, "Sharpness region").click();
    const isDrawnAt = (x, y) =>
      page
        .locator(".overlay path")
        .last()
        .evaluate(
          (path, point) => {
            const { width, height } = path.ownerSVGElement.viewBox.baseVal;
            return path.isPointInStroke(new DOMPoint(point.x * width, point.y * height));
          },
          { x, y },
        );
    assert.deepEqual([await isDrawnAt(0.5, 0.1), await isDrawnAt(1 / 3, 0.1)], [false, false]);
    for (const name of ["Crosshair", "Grid"]) await button(page, name).click();
    assert.deepEqual([await isDrawnAt(0.5, 0.1), await isDrawnAt(1 / 3, 0.1)], [true, true]);
    await assertAccessible(page);
  });
});

suite("what the page says about the source", (test) => {
  test("an HDMI signal that differs from the input's timings is offered with a click", async (t) => {
    const { page, camera } = await visit(t, { device: DEMO.grabber });
    await camera.apply({ input: "HDMI", timings: 1 });
    const [sent, set] = await camera.listTimings();
    await sees(page, `The source sends ${sent.name}, but the input is set to ${set.name}.`);
    await page.getByLabel("Follow the signal").uncheck();
    await button(page, `Use ${sent.name}`).click();
    await sees(page, `The source sends ${sent.name}.`);
    const { source, followsSignal } = await camera.state();
    assert.deepEqual([source.timings.name, followsSignal], [sent.name, false]);
  });

  test("pictures of another size than the mode are pointed out", async (t) => {
    const { page } = await visit(t, { devices: [detailedWebcam(320, 240, { width: 640, height: 480 })] });
    await button(page, "Start preview").click();
    await sees(page, "The camera sends pictures of 320 × 240, though it is set to 640 × 480.");
  });
});

suite("the list of cameras", (test) => {
  test("on a phone it shows the chosen camera, wherever that is in the list", async (t) => {
    const { page } = await visit(t, { ...PHONE, device: DEMO.encoder });
    await until(async () => {
      const { x, width } = await page.getByRole("link", { name: /encoder/ }).boundingBox();
      return x >= 0 && x + width <= PHONE.viewport.width;
    });
  });

  test("it does not scroll a site that has it further down", async (t) => {
    const body = (url) => `<script type="module" src="${url}ui.js"></script>
      <div style="height: 3000px"></div><v4l2-app></v4l2-app>`;
    const { page } = await site(t, undefined, body);
    await page.evaluate(`location.hash = "token=${TOKEN}"`);
    await page.locator('nav [aria-current="true"]').waitFor();
    assert.equal(await page.evaluate("scrollY"), 0);
  });

  test("it shows which are streaming, reserved or gone, and starts none", async (t) => {
    const starts = [];
    const counted = (name) =>
      withQuirks(webcam({ name, port: name, serial: name }), ({ VIDIOC_STREAMON }) => ({
        VIDIOC_STREAMON: (...args) => starts.push(name) && VIDIOC_STREAMON(...args),
      }));
    const { page, open, kernel } = await visit(t, { devices: ["Bed", "Nozzle", "Door", "Spare"].map(counted) });
    const link = (name) => page.getByRole("link", { name });
    const viewer = viewing(t, await open("/demo/video1"));
    await (await open("/demo/video2")).lease("Ann");
    await link("Spare").waitFor();
    kernel.unplug("/demo/video3");
    for (const name of [/Nozzle Streaming/, /Door Reserved by Ann/, /Spare Unplugged/]) await link(name).waitFor();
    await until(() =>
      link("Nozzle")
        .locator("img")
        .evaluate((image) => image.naturalWidth === 160),
    );
    await assertAccessible(page);
    await viewer.stop();
    await page.locator("nav img").waitFor({ state: "detached" });
    assert.deepEqual(starts, ["Nozzle"]);
  });

  test("on a phone the camera is named once, and its picture and exposure are on the first screen", async (t) => {
    for (const devices of [[webcam()], [webcam(), webcam({ name: "Other", port: "2", serial: "2" })]]) {
      const { page } = await visit(t, { devices, ...PHONE });
      await button(page, "Start preview").click();
      await sees(page, "your link");
      // A heading that is only for screen readers is clipped, so nothing can be hit there.
      const isShown = await page
        .getByText("Simulated webcam")
        .filter({ hasNotText: "/demo" })
        .evaluateAll((names) =>
          names.map((name) => {
            const { x, y, height } = name.getBoundingClientRect();
            return name.contains(name.getRootNode().elementFromPoint(x + 5, y + height / 2));
          }),
        );
      assert.equal(isShown.filter(Boolean).length, 1);
      const { y, height } = await page.getByRole("slider", { name: /^Exposure/ }).boundingBox();
      assert.ok(y + height < PHONE.viewport.height, `${y}`);
    }
  });
});

suite("the page's manners", (test) => {
  test("the keyboard's focus stays nearby after Reserve and Release", async (t) => {
    const { page } = await visit(t);
    await page.getByPlaceholder("Your name").fill("bench");
    await page.keyboard.press("Enter");
    await until(async () => (await focused(page)) === "Release");
    await page.keyboard.press("Enter");
    await until(async () => (await focused(page)) === "name");
  });

  test("an error leads with what to do, and has the ioctl under a detail", async (t) => {
    const { page } = await visit(t, {
      devices: [withQuirks(webcam(), () => ({ VIDIOC_S_PARM: () => refuse("EIO") }))],
    });
    await button(page, "15 fps").click();
    const alert = page.getByRole("alert");
    assert.match(await alert.innerText(), /^The camera refused that\. Try another value[^_]*Details$/);
    await alert.getByText("Details").click();
    assert.match(await alert.innerText(), /VIDIOC_S_PARM.*EIO/);
  });

  test("each element that shares a camera gets its events, and the document gets them once", async (t) => {
    const { page, open } = await site(
      t,
      undefined,
      (url) => `<script type="module" src="${url}ui.js"></script>
        <div><v4l2-format token="${TOKEN}"></v4l2-format></div><p><v4l2-controls token="${TOKEN}"></v4l2-controls></p>`,
    );
    await field(page, "Brightness").waitFor();
    await page.evaluate(() => {
      globalThis.heard = [];
      for (const name of ["v4l2-format", "div", "v4l2-controls", "p", "body"])
        document.querySelector(name).addEventListener("v4l2-change", () => globalThis.heard.push(name));
    });
    await (await open()).setControl("brightness", 1);
    await until(() => page.evaluate("heard.length"));
    assert.deepEqual((await page.evaluate("heard")).sort(), ["body", "div", "p", "v4l2-controls", "v4l2-format"]);
  });

  test("a Content-Security-Policy that forbids the socket is named as the cause", async (t) => {
    const origin = await serve(t, (_, response) =>
      response
        .writeHead(200, { "content-type": "text/html", "content-security-policy": "connect-src https:" })
        .end(`<script type="module" src="${url}ui.js"></script><v4l2-format token="${TOKEN}"></v4l2-format>`),
    );
    const { url, port } = await simulate(t, undefined, { allowOrigins: [origin] });
    await sees(
      await openPage(t, origin),
      `Content-Security-Policy forbids it. Add ws://127.0.0.1:${port} to its connect-src`,
    );
  });
});
