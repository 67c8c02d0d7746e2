import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { CLI } from "./commands.ts";
import { run } from "./process.ts";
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
    .filter((line) => line.startsWith("v4l2-remote "));
  assert.ok(lines.length);
  for (const line of lines)
    await succeed(t, "sh", ["-c", line.replace("v4l2-remote", `"${process.execPath}" "${resolve(CLI)}"`)], {
      cwd,
      env,
    });
}
