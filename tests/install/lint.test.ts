import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { run } from "../support/process.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";

/** The rules that the linter raises against files that each import one type. */
async function lint(t, imports) {
  const cwd = scratchFolder(t);
  copyFileSync("biome.json", join(cwd, "biome.json"));
  writeFileSync(join(cwd, "package.json"), "{}");
  for (const [path, from] of Object.entries(imports)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), `import type { Part as Other } from "${from}";\nexport type Part = Other[];\n`);
  }
  const { stdout, stderr } = await run(t, resolve("node_modules/.bin/biome"), ["lint", "--vcs-enabled=false"], { cwd });
  return [...new Set((stdout + stderr).match(/(?<=lint\/\w+\/)\w+/g))];
}

suite("the linter", (test) => {
  test("lets an import run down the agent's layers, and not up or in a circle, even of a type", async (t) => {
    assert.deepEqual(await lint(t, { "agent/devices/a.ts": "../camera/b.ts" }), []);
    assert.deepEqual(await lint(t, { "agent/camera/controls/a.ts": "../../devices/b.ts" }), ["noRestrictedImports"]);
    assert.deepEqual(await lint(t, { "client/a.ts": "./b.ts", "client/b.ts": "./a.ts" }), ["noImportCycles"]);
  });

  test("holds templates to the line width", async (t) => {
    const folder = scratchFolder(t);
    writeFileSync(join(folder, "a.ts"), [120, 121].map((width) => `\`${"x".repeat(width - 2)}\``).join("\n"));
    const { status, stderr } = await run(t, process.execPath, ["--import", "tsx", "scripts/width.ts", folder]);
    assert.deepEqual([status, stderr], [1, `${folder}/a.ts:2 has 121 columns, and may have 120.\n`]);
  });
});
