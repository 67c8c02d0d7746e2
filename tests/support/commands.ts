import { resolve } from "node:path";
import { run, start } from "./process.ts";
import { scratchFolder } from "./suite.ts";

export const AGENT = "dist/agent/main.js";
export const CLI = "dist/client/cli/main.js";

const words = (args) => (Array.isArray(args) ? args : args.split(" "));

/** Runs v4l2-remote against one agent. Arguments are a list, or one string to split at spaces. */
export function cliFor(t, url, token) {
  const env = { V4L2_REMOTE_URL: url, V4L2_REMOTE_TOKEN: token };
  const argv = (args) => [resolve(CLI), ...words(args)];
  const cli = (args, options = {}) => run(t, process.execPath, argv(args), { env, ...options });
  cli.json = async (args, options?) => JSON.parse((await cli([...words(args), "--json"], options)).stdout);
  cli.start = (args) => start(t, process.execPath, argv(args), { env });
  return cli;
}

/** v4l2-agent in a process of its own, with the demo's devices. */
export async function agentProcess(
  t,
  args = [],
  { stateDir = scratchFolder(t), port = 0, prefix = [], nodeFlags = [], demo = true, ...options } = {},
) {
  const flags = [...(demo ? ["--demo"] : []), "--port", `${port}`, "--state-dir", stateDir, ...args];
  const [command, ...rest] = [...prefix, process.execPath, ...nodeFlags, AGENT, ...flags];
  const agent = start(t, command, rest, options);
  const [, link] = await agent.printed(/^Open (\S+)$/m);
  return Object.assign(agent, { link, stateDir, url: link.split("#")[0] });
}
