// Playwright needs a Firefox of its own making, so Debian's is driven by Puppeteer.
import puppeteer from "puppeteer-core";
import { assertColours, MJPEG_BARS } from "../support/bars.ts";
import { barsShown } from "../support/browser.ts";
import { reservedPorts } from "../support/ports.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";
import { which } from "../support/tools.ts";

async function launch(t) {
  // Whatever is not for loopback goes to a proxy that is not there.
  const [closedPort] = await reservedPorts(1);
  const proxies = ["http", "ssl"].flatMap((scheme) => [
    [`network.proxy.${scheme}`, "127.0.0.1"],
    [`network.proxy.${scheme}_port`, closedPort],
  ]);
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: which("firefox-esr"),
    defaultViewport: { width: 1400, height: 900 },
    timeout: 120_000,
    extraPrefsFirefox: {
      ...Object.fromEntries(proxies),
      "network.proxy.type": 1,
      "network.proxy.failover_direct": false,
      "network.proxy.allow_bypass": false,
      "network.dns.disabled": true,
    },
  });
  t.after(() => browser.close());
  // The first tab leaves the focus in the address bar.
  return browser.newPage();
}

suite("Firefox", (test) => {
  test("sets a mode, an interval and a control, undoes that, and shows the picture", async (t) => {
    const { url, open } = await simulate(t);
    const [page, camera, errors] = [await launch(t), await open(), []];
    page.on("pageerror", (error) => errors.push(error.message));
    await page.goto(`${url}#token=${TOKEN}`);
    const find = (selector) => until(() => page.$(`>>> ${selector}`));
    const withText = (tag, text) =>
      until(async () => {
        for (const each of await page.$$(`>>> ${tag}`))
          if ((await each.evaluate((element) => element.textContent)).includes(text)) return each;
      });
    const click = async (tag, text) => (await withText(tag, text)).click();

    await (await find("[aria-label=Format]")).type("M");
    await withText("button", "Undo format");
    await (await find("[aria-label=Size]")).select("1");
    await withText("button", "Undo size");
    await click("summary", "Advanced");
    await (await (await withText("label", "Interval numerator")).$("input")).click({ count: 3 });
    for (const [text, key] of [
      ["1001", "Tab"],
      ["30000", "Enter"],
    ]) {
      await page.keyboard.type(text);
      await page.keyboard.press(key);
    }
    await until(async () => (await camera.settings()).fps === "2997/100");

    const brightness = async () => (await camera.getControl("brightness")).value;
    const slider = await (await withText("label", "Brightness")).evaluateHandle((label) =>
      label.parentElement.querySelector("[type=range]"),
    );
    await slider.press("ArrowRight");
    await until(async () => (await brightness()) === 129);
    await slider.hover();
    await page.mouse.wheel({ deltaY: 120 });
    await click("button", "Start preview");
    await find("[aria-label=Sharpness]");
    assertColours(await barsShown(await find("canvas")), MJPEG_BARS);
    assert.equal(await brightness(), 129);
    await click("button", "Undo Brightness");
    await until(async () => (await brightness()) === 128);
    assert.deepEqual(errors, []);
  });
}, 180);
