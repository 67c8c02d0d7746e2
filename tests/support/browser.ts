import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { assert, sleep, until } from "./suite.ts";
import { chromiumPath } from "./tools.ts";

/** Names under .test lead to this machine, and are insecure origins like any on a LAN. No other name resolves. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const LINGER_MS = 1000;
let shared: { browser: ReturnType<typeof chromium.launch>; pages: number; closing?: NodeJS.Timeout };

/** Tests that follow one another share a browser, since starting one takes longer than most of them. */
function browserFor(t) {
  shared ??= { browser: chromium.launch({ executablePath: chromiumPath(), args: FLAGS }), pages: 0 };
  const own = shared;
  own.pages++;
  clearTimeout(own.closing);
  t.after(() => {
    if (--own.pages) return;
    own.closing = setTimeout(async () => {
      shared = undefined;
      await (await own.browser).close();
    }, LINGER_MS);
  });
  return own.browser;
}

export const PHONE = { hasTouch: true, isMobile: true, viewport: { width: 390, height: 800 } };

/** A page with storage of its own. An uncaught error or a CSP violation is kept in `page.problems`. */
export async function openPage(t, url, options = {}) {
  const page = await (await browserFor(t)).newPage({ viewport: { width: 1400, height: 900 }, ...options });
  t.after(() => page.context().close());
  page.setDefaultTimeout(45_000);
  page.problems = [];
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && page.problems.push(message.text()));
  await page.goto(url);
  return page;
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (page, name) => page.getByLabel(name, { exact: true });
export const sees = (page, text) => page.getByText(text).first().waitFor();

export async function enter(locator, text) {
  await locator.fill(String(text));
  await locator.press("Enter");
}

export async function choose(page, label, text) {
  await field(page, label).selectOption(
    await field(page, label).locator("option", { hasText: text }).first().getAttribute("value"),
  );
}

/** The figure shown as Requested, Granted or Measured. */
export const figure = async (page, name) =>
  Number.parseFloat((await page.locator("dl > div", { hasText: name }).locator("dd").allInnerTexts())[0]);

/** The colour at the middle of each of eight bars, in a canvas or an image. */
export function barsShown(locator) {
  return locator.evaluate((source) => {
    const context = new OffscreenCanvas(16, 16).getContext("2d");
    context.imageSmoothingEnabled = false;
    context.drawImage(source, 0, 0, 16, 16);
    return Array.from({ length: 8 }, (_, bar) => [...context.getImageData(bar * 2, 12, 1, 1).data.slice(0, 3)]);
  });
}

export async function assertAccessible(page) {
  await page.evaluate(readFileSync("node_modules/axe-core/axe.min.js", "utf8"));
  // The page has no skip links, but axe takes a camera's link for one once it has scrolled out of a phone's list.
  const { violations } = await page.evaluate('axe.run({ rules: { "skip-link": { enabled: false } } })');
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
  assert.deepEqual(page.problems, []);
}

export const untilFigure = (page, name, expected, slack = 0) =>
  until(async () => Math.abs((await figure(page, name)) - expected) <= slack, 90);

/** Types as a person does: each text replaces what the field holds, and "Tab" and "Enter" are those keys. */
export async function type(locator, ...steps) {
  const { keyboard } = locator.page();
  await locator.click();
  await keyboard.press("Control+a");
  for (const step of steps) await (/^(Tab|Enter|Escape)$/.test(step) ? keyboard.press(step) : keyboard.type(`${step}`));
}

/** A finger on a touch screen. It lands on an element, at shares of its width and height. */
export async function finger(page) {
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => screen.send("Input.dispatchTouchEvent", { type, touchPoints });
  let at = { x: 0, y: 0 };
  async function aim(locator, across = 0.5, down = 0.5) {
    await locator.evaluate((element) => element.scrollIntoView({ block: "center" }));
    const { x, y, width, height } = await locator.boundingBox();
    at = { x: x + width * across, y: y + height * down };
  }
  return {
    async land(...target) {
      await aim(...target);
      await touch("touchStart", at);
    },
    async move(x, y) {
      for (let step = 0; step < 8; step++) {
        at = { x: at.x + x / 8, y: at.y + y / 8 };
        await touch("touchMove", at);
      }
    },
    lift: () => touch("touchEnd"),
    /** Scrolls the page. The stroke is sent in one go, so that a slow test cannot turn it into a rest. */
    async swipe(xDistance, yDistance, ...target) {
      await aim(...target);
      const before = await page.evaluate("scrollY");
      await Promise.all([
        touch("touchStart", at),
        ...[1, 2, 4, 8].map((n) =>
          touch("touchMove", { x: at.x + (xDistance * n) / 8, y: at.y + (yDistance * n) / 8 }),
        ),
      ]);
      await touch("touchEnd");
      await until(async () => (await page.evaluate("scrollY")) !== before, 10).catch(() => {
        assert.fail(`a swipe on ${target[0]} did not scroll the page from ${before}`);
      });
      await until(
        async () => (await page.evaluate("scrollY")) === (await sleep(150).then(() => page.evaluate("scrollY"))),
      );
    },
  };
}
