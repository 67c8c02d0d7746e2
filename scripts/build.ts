import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { compileModules } from "../codec-as/build/compile.ts";
import { bundleCommands } from "./commands.ts";
import { buildManifest } from "./manifest.ts";
import { buildPage } from "./page.ts";

rmSync("dist", { recursive: true, force: true });
await compileModules();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.build.json"], {
  stdio: "inherit",
});
// This module imports the codec, which has only just been generated.
const { openApi } = await import("./openapi/document.ts");
await buildPage(openApi);
await bundleCommands();
buildManifest();
for (const command of Object.values<string>(JSON.parse(readFileSync("package.json", "utf8")).bin))
  chmodSync(command, 0o755);
