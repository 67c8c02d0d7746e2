// Node takes longer to find and link a few hundred modules than to run them, so each command is bundled.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, relative, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

const CLI = "dist/client/cli";
const AGENT = "dist/agent";
const COMMON: BuildOptions = { bundle: true, platform: "node", target: "node18", charset: "utf8" };

/** A launcher stays apart from what it loads, since it must parse on a Node that is too old for that. */
const launcher = (entry: string, loaded: string): BuildOptions => ({
  ...COMMON,
  entryPoints: [entry],
  external: [loaded],
  target: "node12",
});

/**
 * The files of the command: its entry, what that loads on demand, and the error class, of which `instanceof` needs a
 * single copy. Other modules are copied into each file that uses them, since loading many shared chunks is slower.
 */
const CLI_FILES = [
  `${CLI}/run.js`,
  `${CLI}/on-demand.js`,
  `${CLI}/sharing.js`,
  `${CLI}/lab.js`,
  `${CLI}/usage.js`,
  "dist/protocol/errors.js",
];

const keepCliFilesApart: Plugin = {
  name: "keep the command's files apart",
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
      const isOwnFile = CLI_FILES.some((file) => resolve(file) === resolve(resolveDir, path));
      return isOwnFile && kind !== "entry-point" ? { path: `./${basename(path)}`, external: true } : undefined;
    });
  },
};

/** The command is CommonJS, which spares it the start of Node's module loader. */
async function bundleCli(): Promise<void> {
  const options: BuildOptions = {
    format: "cjs",
    outdir: CLI,
    entryNames: "[name]",
    write: false,
    allowOverwrite: true,
    supported: { "dynamic-import": false },
  };
  const results = await Promise.all([
    build({ ...launcher(`${CLI}/main.js`, "./run.js"), ...options }),
    build({
      ...COMMON,
      ...options,
      entryPoints: CLI_FILES,
      plugins: [keepCliFilesApart],
      external: ["@nats-io/*"],
      // V8 reads short ASCII source fastest. Names are kept for stack traces.
      charset: "ascii",
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 200,
      banner: { js: '"use strict";\nconst ownUrl = require("node:url").pathToFileURL(__filename);' },
      // ws would search the disk for native helpers that it does not need.
      define: { "import.meta.url": "ownUrl", "process.env.WS_NO_BUFFER_UTIL": "true" },
    }),
  ]);
  rmSync(CLI, { recursive: true });
  mkdirSync(CLI);
  writeFileSync(`${CLI}/package.json`, '{ "type": "commonjs" }\n');
  for (const { path, text } of results.flatMap(({ outputFiles }) => outputFiles ?? []))
    writeFileSync(`${CLI}/${basename(path)}`, text);
}

/** A module finds its workers and the page from where it was compiled to. */
const keepPlaces: Plugin = {
  name: "keep places",
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      const place = `new URL(${JSON.stringify(`./${relative(AGENT, path)}`)}, import.meta.url)`;
      return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", place) };
    });
  },
};

/** The modules stay too, for programs that import the agent. */
async function bundleAgent(): Promise<void> {
  await build({
    ...COMMON,
    entryPoints: [`${AGENT}/command.js`],
    format: "esm",
    splitting: true,
    chunkNames: "command-[name]-[hash]",
    packages: "external",
    outdir: AGENT,
    allowOverwrite: true,
    plugins: [keepPlaces],
  });
}

export async function bundleCommands(): Promise<void> {
  await Promise.all([bundleCli(), bundleAgent()]);
}
