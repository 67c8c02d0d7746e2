import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { AGENT, CLI } from "./commands.ts";
import { run, start } from "./process.ts";
import { assert, scratchFolder } from "./suite.ts";

export function blocksOf(page, language) {
  const blocks = [...readFileSync(page, "utf8").matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map(
    ([, block]) => block,
  );
  assert.ok(blocks.length, `${page} has no ${language} example`);
  return blocks;
}

async function succeed(t, command, args, options) {
  const { status, stdout, stderr } = await run(t, command, args, options);
  assert.equal(status, 0, `${args.at(-1)}\n${stderr}`);
  return stdout;
}

/** Runs a page's JavaScript blocks as one module, and returns what it prints. */
export function runScript(t, page, adapt) {
  return succeed(t, process.execPath, ["--input-type=module", "-e", adapt(blocksOf(page, "js").join("\n"))], {
    env: { XDG_STATE_HOME: scratchFolder(t) },
  });
}

/** Runs a page's v4l2-remote commands in a shell. */
export async function runCommands(t, page, env) {
  const cwd = scratchFolder(t);
  const lines = blocksOf(page, "sh")
    .join("")
    .split("\n")
    .map((line) => line.replace(/^sudo /, ""))
    .filter((line) => line.startsWith("v4l2-remote "));
  assert.ok(lines.length);
  for (const line of lines)
    await succeed(t, "sh", ["-c", line.replace("v4l2-remote", `"${process.execPath}" "${resolve(CLI)}"`)], {
      cwd,
      env,
    });
}

/** The commands of a guide's console blocks, each with its prompt's name and the output that is shown for it. */
export function stepsOf(page) {
  return blocksOf(page, "console")
    .filter((block) => /^\w*\$ /.test(block))
    .flatMap((block) => block.split(/^(?=\w*\$ )/m))
    .map((step) => {
      const [, who, command, shown] = /^(\w*)\$ (.*?)\n(.*)/s.exec(step);
      return { who, command, shown };
    });
}

/** A line of three dots in `shown` stands for any lines. */
export function assertShown(output, shown) {
  const pattern = (line) => (line.trim() === "..." ? "(.*\\n)*" : `${line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}\\n`);
  const lines = shown.trimEnd().split("\n");
  assert.match(`${output.trimEnd()}\n`, new RegExp(`^${lines.map(pattern).join("")}$`));
}

/** A project's folder, with this package and Express installed in it. */
export function projectFolder(t) {
  const folder = scratchFolder(t);
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("."), join(folder, "node_modules/v4l2-remote"));
  symlinkSync(resolve("node_modules/express"), join(folder, "node_modules/express"));
  for (const [name, file] of Object.entries({ "v4l2-agent": AGENT, "v4l2-remote": CLI }))
    writeFileSync(
      join(folder, "node_modules/.bin", name),
      `#!/bin/sh\nexec "${process.execPath}" "${resolve(file)}" "$@"\n`,
      { mode: 0o755 },
    );
  return folder;
}

/** Starts the embedding guide's site on a free port. */
export async function embeddingSite(t) {
  const [page, cwd] = ["docs/guides/embedding.md", projectFolder(t)];
  writeFileSync(join(cwd, "server.mjs"), blocksOf(page, "js")[0].replace("8080", "0"));
  mkdirSync(join(cwd, "public"));
  for (const [index, name] of ["index.html", "camera.html"].entries())
    writeFileSync(join(cwd, "public", name), blocksOf(page, "html")[index]);
  const env = { PASSWORD: "secret", XDG_STATE_HOME: cwd };
  const server = start(t, process.execPath, ["server.mjs"], { cwd, env });
  const [, url] = await server.printed(/^Open (\S+)$/m);
  return { cwd, url, server };
}
