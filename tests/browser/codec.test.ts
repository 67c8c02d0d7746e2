import { buildSync } from "esbuild";
import { openPage } from "../support/browser.ts";
import { transcript } from "../support/struct-cases.ts";
import { assert, suite } from "../support/suite.ts";

suite("the codec in Chromium", (test) => {
  test("the same seeded cases give the same values, bytes and errors as in Node", async (t) => {
    const [script] = buildSync({
      entryPoints: ["tests/support/struct-cases.ts"],
      bundle: true,
      globalName: "cases",
      write: false,
    }).outputFiles;
    const page = await openPage(t, "about:blank");
    const expected = await transcript(7);
    assert.ok(expected.length > 2000);
    assert.deepEqual(await page.evaluate(`${script.text}; cases.transcript(7)`), expected);
  });
});
