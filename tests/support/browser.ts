import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { assert, until } from "./suite.ts";
import { chromiumPath } from "./tools.ts";

/** Names under .test lead to this machine, and are insecure origins like any on a LAN. No other name resolves. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** A page in a browser of its own. An uncaught error or a CSP violation is kept in `page.problems`. */
export async function openPage(t, url, options = {}) {
  const browser = await chromium.launch({ executablePath: chromiumPath(), args: FLAGS });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options });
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
  Number.parseFloat(await page.locator("dl > div", { hasText: name }).locator("dd").innerText());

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
  const { violations } = await page.evaluate("axe.run()");
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
  assert.deepEqual(page.problems, []);
}

export const untilFigure = (page, name, expected, slack = 0) =>
  until(async () => Math.abs((await figure(page, name)) - expected) <= slack, 90);
