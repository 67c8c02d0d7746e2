import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, build, type Plugin, transformSync } from "esbuild";

const STATIC = "client/ui/static";

/** The page loads each of these only when it needs it. They import nothing of the page. */
const ON_DEMAND = ["qr-code", "text/messages-de", "text/messages-es", "text/messages-zh"].map(
  (name) => `dist/client/ui/${name}.js`,
);

const keepApart: Plugin = {
  name: "keep apart what loads on demand",
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
      const isApart =
        kind === "dynamic-import" && ON_DEMAND.some((file) => resolve(file) === resolve(resolveDir, path));
      return isApart ? { path: `./${basename(path)}`, external: true } : undefined;
    });
  },
};

/** A minifier leaves the indentation of templates alone, and the style sheets in them. */
const compactTemplates: Plugin = {
  name: "compact templates",
  setup({ onLoad }) {
    onLoad({ filter: /client.ui.*\.js$/ }, ({ path }) => {
      const compact = (_: string, sheet: string) =>
        `css\`${transformSync(sheet, { loader: "css", minify: true }).code}\``;
      return {
        contents: readFileSync(path, "utf8")
          .replace(/\bcss ?`([^`$]*)`/g, compact)
          .replace(/\n +/g, "\n"),
      };
    });
  },
};

export async function bundleForBrowsers(entry: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    charset: "utf8",
    plugins: [keepApart, compactTemplates],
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
  for (const file of ON_DEMAND) files.set(basename(file), await bundleForBrowsers(file));
  files.set("openapi.json", `${JSON.stringify(openApi(), null, 1)}\n`);
  mkdirSync("dist/page");
  for (const [name, text] of files) {
    writeFileSync(`dist/page/${name}`, text);
    writeFileSync(`dist/page/${name}.gz`, gzipSync(text, { level: 9 }));
  }
}
