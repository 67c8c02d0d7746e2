import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "vite";
import { assertAccessible, button, enter, field, openPage, PHONE, sees } from "../support/browser.ts";
import { blocksOf } from "../support/docs.ts";
import { serve, site, visit } from "../support/pages.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

const loads = (page) =>
  page.evaluate(() =>
    ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type)).map((each) => each.toJSON()),
  );
const translationsLoaded = async (page) => (await loads(page)).flatMap(({ name }) => name.match(/messages-../) ?? []);
const languageOf = (page) => page.locator("html").getAttribute("lang");
const setLanguage = (page, language) => page.locator("body").evaluate((body, tag) => (body.lang = tag), language);

suite("languages", (test) => {
  test("an English page loads under 100 KB and no translation, and the address can ask for one", async (t) => {
    const { page } = await visit(t, { locale: "en-GB" });
    await button(page, "Start preview").waitFor();
    const bytes = (await loads(page)).reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0);
    assert.ok(bytes > 10_000 && bytes < 100_000, `The first load has ${bytes} bytes.`);
    assert.deepEqual(await translationsLoaded(page), []);

    await page.evaluate('location.hash += "&lang=zh-CN"');
    await button(page, "开始预览").waitFor();
    assert.deepEqual([await languageOf(page), await translationsLoaded(page)], ["zh-cn", ["messages-zh"]]);
    await page.goBack();
    await button(page, "Start preview").waitFor();
  });

  test("a German phone gets a German page that fits, with decimal commas", async (t) => {
    const { page, camera, open } = await visit(t, { ...PHONE, locale: "de-AT" });
    await camera.setControl("auto_exposure", 1);
    await enter(field(page, "Belichtungszeit, in ms"), "12,5");
    await until(async () => (await camera.getControl("exposure_time_absolute")).value === 125);
    await field(page, "Automatischer Weißabgleich").click();
    await button(page, "Rückgängig: Automatischer Weißabgleich").waitFor();
    await page.locator("details").evaluateAll((all) => all.map((each) => (each.open = true)));
    assert.deepEqual(
      [await languageOf(page), await page.evaluate("document.documentElement.scrollWidth")],
      ["de-at", 390],
    );
    await assertAccessible(page);

    await page.evaluate(`location.hash = "token=${TOKEN}&device=${DEMO.sensor}"`);
    await enter(field(page, "Bilder pro Sekunde"), "7,5");
    const sensor = await open(DEMO.sensor);
    await until(async () => (await sensor.getFrameRate()).fps === 7.5);
    await sees(page, "7,5 fps");
  });

  test("the lab page is translated, and is in English if the translation cannot be loaded", async (t) => {
    const { url } = await simulate(t);
    const page = await openPage(t, `${url}lab`, { locale: "es-MX" });
    await sees(page, "Conectar con un laboratorio");
    assert.equal(await page.title(), "Laboratorio de v4l2-remote");
    await page.route("**/messages-es.js", (route) => route.abort());
    await page.reload();
    await sees(page, "Connect to a lab");
    assert.deepEqual([await page.title(), await languageOf(page), page.problems], ["v4l2-remote lab", "en", []]);
  });

  test("another site sets lang, adds a language and overrides a message, as the docs show", async (t) => {
    const example = blocksOf("docs/reference/elements.md", "js").find((code) => code.includes("setMessages"));
    const { page } = await site(
      t,
      undefined,
      (url) => `<!doctype html><meta charset="utf-8"><body lang="es">
        <script type="module">${example.replace("v4l2-remote/ui", `${url}ui.js`)}</script>
        <v4l2-panel token="${TOKEN}"></v4l2-panel><v4l2-format lang="zh" token="${TOKEN}"></v4l2-format>`,
    );
    await button(page, "Iniciar vista previa").waitFor();
    await setLanguage(page, "de");
    await button(page, "Drucker ansehen").waitFor();
    await sees(page, "Weißabgleich");
    await setLanguage(page, "fr-CA");
    await button(page, "Lancer l'aperçu").waitFor();
    await sees(page, "White balance");
    await sees(page, "分辨率");
    assert.deepEqual(page.problems, []);
  });

  test("a bundler keeps each translation in a chunk that loads on demand", async (t) => {
    const root = scratchFolder(t);
    symlinkSync(resolve("dist/client/ui"), join(root, "ui"));
    writeFileSync(join(root, "index.html"), '<script type="module">import "./ui/index.js"</script><body lang="de">');
    await build({ root, logLevel: "silent", configFile: false });
    const origin = await serve(t, ({ url }, response) => {
      if (url.endsWith(".js")) response.setHeader("content-type", "text/javascript");
      response.end(readFileSync(join(root, "dist", url.endsWith(".js") ? url : "index.html")));
    });
    const { url } = await simulate(t, undefined, { allowOrigins: [origin] });
    const page = await openPage(t, origin);
    await page.evaluate(`document.body.innerHTML = '<v4l2-preview url="${url}" token="${TOKEN}"></v4l2-preview>'`);
    await button(page, "Vorschau starten").waitFor();
    assert.deepEqual(await translationsLoaded(page), ["messages-de"]);
  });
});
