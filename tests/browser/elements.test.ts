// What a site can rely on in the elements.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { button, enter, field, sees } from "../support/browser.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { site } from "../support/pages.ts";
import { TOKEN } from "../support/simulator.ts";
import { assert, nonEmpty, suite, until } from "../support/suite.ts";

const json = (path) => JSON.parse(readFileSync(path, "utf8"));
const MANIFEST = json(json("package.json").customElements);
const DECLARED = MANIFEST.modules[0].declarations;
const TAGS = DECLARED.map(({ tagName }) => tagName).filter((tag) => tag !== "v4l2-app");

const pageWith = (body) => (url) => `<!doctype html><script type="module" src="${url}ui.js"></script>${body}`;

suite("the elements", (test) => {
  test("each has a usable width, and stays inside, in flex, grid, a dialog and a narrow card", async (t) => {
    const boxes = {
      flex: '<div class=box style="display:flex">@</div>',
      "flex, beside text": `<div class=box style="display:flex;width:400px">@<p>${"word ".repeat(99)}</p></div>`,
      "flex, centred": '<div class=box style="display:flex;flex-direction:column;align-items:center">@</div>',
      "flex, in a wrapper": '<div class=box style="display:flex;width:300px"><div>@</div></div>',
      grid: '<div class=box style="display:grid;grid-template-columns:auto 1fr">@<p>text</p></div>',
      "grid, centred": '<div class=box style="display:grid;place-items:center;width:320px">@</div>',
      dialog: "<dialog open class=box>@</dialog>",
      card: '<div class=box style="width:220px">@</div>',
    };
    const cases = TAGS.flatMap((tag) => Object.entries(boxes).map(([name, box]) => ({ tag, name, box })));
    const body = cases.map(({ tag, box }) => box.replace("@", `<${tag} token="${TOKEN}"></${tag}>`)).join("");
    const { page } = await site(t, undefined, pageWith(body));
    await until(async () => (await page.getByText("Advanced").count()) === Object.keys(boxes).length);
    const measured = await page.locator(".box").evaluateAll((all) =>
      all.map((box) => {
        const element = box.querySelector("[token]");
        return [element.offsetWidth, box.scrollWidth - box.clientWidth, element.scrollWidth - element.clientWidth];
      }),
    );
    const faults = cases.flatMap(({ tag, name }, index) => {
      const [width, ...overflows] = measured[index];
      const least = /card|text/.test(name) ? 176 : 300;
      return width < least || overflows.some(Boolean) ? `${tag} in ${name}: ${measured[index]}` : [];
    });
    assert.deepEqual(faults, []);
  });

  test("events leave a site's own shadow root once each, and the element offers its camera", async (t) => {
    const { page, open } = await site(t, undefined, pageWith("<div></div>"));
    await page.evaluate((token) => {
      window.heard = [];
      for (const name of ["ready", "change", "error"]) {
        document.addEventListener(`v4l2-${name}`, ({ detail }) =>
          window.heard.push(`${name} ${detail.code ?? detail.info?.path ?? detail.controls[0].value}`),
        );
      }
      window.root = document.querySelector("div").attachShadow({ mode: "open" });
      window.root.innerHTML = `<v4l2-panel token="${token}"></v4l2-panel>`;
    }, TOKEN);
    await enter(field(page, "Gain, as a number"), "much");
    await sees(page, '"much"');
    await (await open()).setControl("gain", 9);
    await until(async () => (await field(page, "Gain").inputValue()) === "9");
    await page.evaluate("root.firstChild.camera.setControl('gain', 10)");
    await page.evaluate("root.firstChild.device = '/demo/video2'");
    await sees(page, "Crop");
    await page.evaluate("root.firstChild.token = 'wrong'");
    assert.deepEqual(await until(() => page.evaluate("heard.length > 5 && heard")), [
      "ready /demo/video0",
      "error INVALID_ARGUMENT",
      "change 9",
      "change 10",
      "ready /demo/video2",
      "error UNAUTHORIZED",
    ]);
  });

  test("the controls attribute picks and orders by any name, and Reset all keeps to them", async (t) => {
    const element = `<v4l2-panel token="${TOKEN}" controls="gain, exposure_auto zoom_absolute,Brightness"></v4l2-panel>`;
    const { page, open } = await site(t, undefined, pageWith(element));
    const camera = await open();
    await camera.apply({ controls: { gain: 5, contrast: 5 } });
    await button(page, "Reset Gain").waitFor();
    assert.deepEqual(await page.locator(".control > label").allInnerTexts(), ["Gain", "Exposure mode", "Brightness"]);
    await button(page, "Reset all").click();
    await until(async () => (await camera.getControl("gain")).value === 0);
    assert.equal((await camera.getControl("contrast")).value, 5);
  });

  test("the manifest fits its schema, names the real attributes, and each of its parts can be styled", async (t) => {
    const ajv = new Ajv({ strict: false });
    assert.ok(ajv.validate(json("node_modules/custom-elements-manifest/schema.json"), MANIFEST), ajv.errorsText());
    const parts = DECLARED[0].cssParts.map(({ name }) => name);
    const style = parts.map((part) => `v4l2-app::part(${part}) { --${part}: styled }`).join("\n");
    const menu = { id: 0x980918, name: "Power Line Frequency", type: 3, max: 1, menu: { 0: "Off", 1: "On" } };
    const { page } = await site(t, [motorWebcam([menu])], pageWith(`<style>${style}</style><v4l2-app></v4l2-app>`));
    await page.evaluate(`location.hash = "token=${TOKEN}"`);
    await enter(field(page, "Pan, in degrees"), "left");
    for (const part of nonEmpty(parts)) {
      const all = page.locator(`[part~=${part}]`);
      await all.first().waitFor({ state: "attached" });
      const values = await all.evaluateAll(
        (each, name) => each.map((one) => getComputedStyle(one).getPropertyValue(name)),
        `--${part}`,
      );
      assert.deepEqual([part, ...new Set(values)], [part, "styled"]);
    }
    assert.equal(await page.locator("button:not([part~=button]), [type=range]:not([part=slider])").count(), 0);
    assert.equal(await page.evaluate("document.querySelector('v4l2-app').camera.info.path"), "/demo/video0");
    for (const { tagName, attributes } of nonEmpty(DECLARED)) {
      const observed = await page.evaluate(`customElements.get("${tagName}").observedAttributes`);
      assert.deepEqual(observed.filter((name) => name !== "nested").sort(), attributes.map(({ name }) => name).sort());
    }
  });
});
