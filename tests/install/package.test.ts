import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { button, openPage, sees } from "../support/browser.ts";
import { serve } from "../support/pages.ts";
import { run, start } from "../support/process.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";

const tool = (name) => resolve("node_modules/.bin", name);
/** This Node goes first on the path, and npm's settings for the test run stay behind. */
const env = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(lifecycle|package|config_(local_prefix|loglevel))/i.test(name))
      .map((name) => [name, undefined]),
  ),
  PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
};

async function succeed(t, cwd, command, ...args) {
  const { status, stdout, stderr } = await run(t, command, args, { cwd, env });
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

async function installed(t, source) {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await succeed(t, folder, "npm", "install", "--prefer-offline", source);
  return folder;
}

async function assertCommandsWork(t, folder) {
  const agent = start(t, join(folder, "node_modules/.bin/v4l2-agent"), ["--demo", "--port", "0"], {
    env: { ...env, XDG_STATE_HOME: folder },
  });
  const [, link] = await agent.printed(/^Open (\S+)$/m);
  const output = await succeed(
    t,
    folder,
    "node_modules/.bin/v4l2-remote",
    "--url",
    link,
    "-d",
    "/demo/video0",
    "-p",
    "15",
    "--snapshot",
    "a.jpg",
  );
  assert.deepEqual(
    [output, existsSync(join(folder, "a.jpg")), existsSync(join(folder, "v4l2-remote/token"))],
    ["Frame rate set to 15.000 fps\n", true, true],
  );
  assert.match(await (await fetch(link)).text(), /<v4l2-app>/);
  assert.match(await (await fetch(new URL("ui.js", link))).text(), /v4l2-frame-rate/);
  return link;
}

/** A repository with the project's files as they are now. */
function freshClone(t) {
  const folder = scratchFolder(t);
  const files = execFileSync("git", ["ls-files", "-co", "--exclude-standard"], { encoding: "utf8" })
    .trim()
    .split("\n")
    .filter((file) => existsSync(file));
  for (const file of files) cpSync(file, join(folder, file));
  execFileSync(
    "sh",
    ["-c", "git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test"],
    { cwd: folder },
  );
  return folder;
}

const CONSUMER = `
import { connect, type FrameRate } from "v4l2-remote";
import { loadCodec } from "v4l2-remote/codec";
import { connectLab } from "v4l2-remote/nats";
import { parseRate } from "v4l2-remote/protocol";
import "v4l2-remote/ui";
const camera = await (await connect(location.href)).open("/dev/video0");
const rate: FrameRate = await camera.setFrameRate({ interval: parseRate(30) });
const buffers: number | undefined = (await camera.getParm()).capture?.readbuffers;
// @ts-expect-error
await camera.apply({ widht: 1 });
// @ts-expect-error
(await loadCodec()).structs.v4l2_fract.encode({ numerator: "1" });
const panel = document.querySelector("v4l2-panel");
panel?.addEventListener("v4l2-change", ({ detail }) => detail.frameRate?.fps ?? panel.camera?.info.path);
// @ts-expect-error
document.addEventListener("v4l2-error", ({ detail }) => detail.controls);
console.log(rate, buffers, await (await connectLab(location.href)).hosts());
`;

const REACT_APP = `
import { StrictMode, useRef, useState } from "react";
import { createRoot } from "react-dom/client";
import "v4l2-remote/react";
import type { PanelElement } from "v4l2-remote/ui";

function App() {
  const [text, setText] = useState("");
  const panel = useRef<PanelElement>(null);
  return (
    <main>
      <output>{text}</output>
      <v4l2-panel
        ref={panel}
        url={location.hash.slice(1)}
        token="${TOKEN}"
        controls="gain"
        onv4l2-ready={() => setText("Opened " + panel.current?.camera?.info.path)}
        onv4l2-change={({ detail }) => setText("Now at " + detail.frameRate?.fps)}
      />
    </main>
  );
}
// @ts-expect-error
export const wrong = <v4l2-frame-rate controls="gain" />;
createRoot(document.querySelector("div") as Element).render(<StrictMode><App /></StrictMode>);
`;

async function assertReactAppWorks(t, folder) {
  for (const name of ["react", "react-dom", "scheduler", "csstype", "@types/react", "@types/react-dom"])
    cpSync(join("node_modules", name), join(folder, "node_modules", name), { recursive: true });
  writeFileSync(join(folder, "app.tsx"), REACT_APP);
  writeFileSync(join(folder, "index.html"), '<!doctype html><div></div><script type="module" src="app.tsx"></script>');
  const flags = "--noEmit --strict --module nodenext --target es2022 --lib es2023,dom --jsx react-jsx app.tsx";
  await succeed(t, folder, tool("tsc"), ...flags.split(" "));
  await succeed(t, folder, tool("vite"), "build");
  const origin = await serve(t, ({ url }, response) => {
    const file = join(folder, "dist", url.endsWith(".js") ? url : "index.html");
    response.setHeader("content-type", url.endsWith(".js") ? "text/javascript" : "text/html").end(readFileSync(file));
  });
  const { url } = await simulate(t, undefined, { allowOrigins: [origin] });
  const page = await openPage(t, `${origin}/#${url}`);
  await sees(page, "Opened /demo/video0");
  await button(page, "15 fps").click();
  await sees(page, "Now at 15");
  assert.deepEqual([await page.locator(".control").count(), page.problems], [1, []]);
}

suite("installing", (test) => {
  test("from npm pack: the commands, the page, the types, a Vite build and a React app all work", async (t) => {
    const packs = scratchFolder(t);
    await succeed(t, ".", "npm", "pack", "--ignore-scripts", "--pack-destination", packs);
    const tarball = join(packs, readdirSync(packs)[0]);
    await succeed(t, ".", tool("publint"), "--strict", tarball);
    await succeed(t, ".", tool("attw"), "--profile", "esm-only", "--no-definitely-typed", tarball);
    const folder = await installed(t, tarball);
    const link = await assertCommandsWork(t, folder);

    writeFileSync(join(folder, "main.ts"), CONSUMER);
    writeFileSync(join(folder, "index.html"), '<script type="module" src="main.ts"></script>');
    // There are no Node types here, so this also shows that the browser side needs none.
    await succeed(
      t,
      folder,
      tool("tsc"),
      ..."--noEmit --strict --module nodenext --target es2022 --lib es2023,dom main.ts".split(" "),
    );
    await succeed(t, folder, tool("vite"), "build");
    const built = readdirSync(join(folder, "dist/assets"))
      .map((name) => readFileSync(join(folder, "dist/assets", name), "utf8"))
      .join();
    assert.ok(built.includes("v4l2-panel") && !built.includes("koffi"));
    await assertReactAppWorks(t, folder);

    mkdirSync(join(folder, "node_modules/@types"), { recursive: true });
    for (const name of ["@types/node", "undici-types"])
      cpSync(join("node_modules", name), join(folder, "node_modules", name), { recursive: true });
    writeFileSync(
      join(folder, "server.ts"),
      'import { createAgent } from "v4l2-remote/agent";\nexport const url: string = await (await createAgent()).listen({ port: 0 });',
    );
    await succeed(
      t,
      folder,
      tool("tsc"),
      ..."--noEmit --strict --module nodenext --target es2022 --types node server.ts".split(" "),
    );

    // With koffi and NATS gone, the client and an idle agent work all the same, so they load none of them.
    execFileSync("rm", ["-r", "koffi", "@koromix", "@nats-io"], { cwd: join(folder, "node_modules") });
    await start(
      t,
      join(folder, "node_modules/.bin/v4l2-agent"),
      ["--demo", "--port", "0", "--state-dir", scratchFolder(t)],
      { env },
    ).printed(/^Open /m);
    const script = `import { connect } from "v4l2-remote"; const host = await connect("${link}"); console.log((await host.devices())[0].kind); host.close();`;
    assert.equal(await succeed(t, folder, process.execPath, "--input-type=module", "-e", script), "camera\n");
  });

  test("from a git URL: it builds itself, and both commands work", async (t) => {
    await assertCommandsWork(t, await installed(t, `git+file://${freshClone(t)}`));
  });

  test("in a fresh clone, npm start installs, builds, serves and prints the link", async (t) => {
    const cwd = freshClone(t);
    const npm = start(t, "npm", ["start", "--", "--port", "0"], {
      cwd,
      env: { ...env, XDG_STATE_HOME: scratchFolder(t) },
      detached: true,
    });
    t.after(() => process.kill(-npm.child.pid));
    const [, link] = await npm.printed(/^Open (\S+)$/m, 240);
    assert.match(await succeed(t, cwd, "dist/client/cli/main.js", "--url", link, "--list-devices"), /video\d/);
  });
}, 300);
