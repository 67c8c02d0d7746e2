import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { type BuildOptions, build } from "esbuild";

const STATIC = "client/ui/static";

export async function bundleForBrowsers(entry: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    charset: "utf8",
    ...options,
    write: false,
  });
  return outputFiles[0]?.text ?? "";
}

/** Each file is also stored compressed, so that a small host does not compress it for every visitor. */
export async function buildPage(openApi: () => object): Promise<void> {
  const files = new Map(readdirSync(STATIC).map((name) => [name, readFileSync(`${STATIC}/${name}`, "utf8")]));
  files.set("ui.js", await bundleForBrowsers("dist/client/ui/served.js"));
  files.set("lab.js", await bundleForBrowsers("dist/client/ui/served-lab.js"));
  files.set("openapi.json", `${JSON.stringify(openApi(), null, 1)}\n`);
  mkdirSync("dist/page");
  for (const [name, text] of files) {
    writeFileSync(`dist/page/${name}`, text);
    writeFileSync(`dist/page/${name}.gz`, gzipSync(text, { level: 9 }));
  }
}
