// Runs the operator's restart hook. docs/guides/restart-hooks.md has its contract.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import type { Fraction, Size } from "../../protocol/model/basics.ts";
import { printable } from "../../protocol/text/printable.ts";
import { fpsOf } from "../../protocol/video/fraction.ts";
import { within } from "../common/wait.ts";

export interface HookMode extends Size {
  format: string;
  /** Undefined if the driver reports no rate. */
  interval?: Fraction;
}

/** A program's last words usually say why it failed. */
const OUTPUT_CHARACTERS = 500;
const LAST_OUTPUT_MS = 200;

/** The agent's own environment may hold tokens and passwords, so only these two variables are passed on. */
function environment(device: string, { format, width, height, interval }: HookMode): NodeJS.ProcessEnv {
  const fps = fpsOf(interval);
  return {
    PATH: process.env.PATH ?? "/usr/local/bin:/usr/bin:/bin",
    HOME: process.env.HOME,
    V4L2_DEVICE: device,
    V4L2_FORMAT: format.trim(),
    V4L2_WIDTH: String(width),
    V4L2_HEIGHT: String(height),
    V4L2_FPS: fps === null ? "" : String(Number(fps.toFixed(3))),
    V4L2_INTERVAL: interval ? `${interval.numerator}/${interval.denominator}` : "",
  };
}

function endGroup(pid: number): void {
  try {
    process.kill(-pid, "SIGKILL");
  } catch {
    // It has just ended by itself.
  }
}

async function run(program: string, env: NodeJS.ProcessEnv, limitMs: number): Promise<string | undefined> {
  const child = spawn(program, [], { env, cwd: "/", detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const closed = new Promise((resolve) => child.once("close", resolve));
  await once(child, "spawn");
  let output = "";
  // A streamer that the hook leaves running may keep these pipes. Closing them would end it at its next line of log.
  for (const pipe of [child.stdout, child.stderr] as Socket[]) {
    pipe.setEncoding("utf8").unref();
    pipe.on("data", (text) => {
      output = (output + text).slice(-OUTPUT_CHARACTERS);
    });
  }
  const exit = await within(limitMs, once(child, "exit"));
  if (!exit && child.pid) endGroup(child.pid);
  const [status, signal] = exit ?? [];
  if (status === 0) return undefined;
  await within(LAST_OUTPUT_MS, closed);
  const ending = signal ? `was ended by ${signal}` : `failed with status ${status}`;
  const said = printable(output.trim().replace(/\s+/g, " "));
  return `${exit ? ending : `was ended after ${limitMs / 1000} s`}${said && `, and said "${said}"`}`;
}

/** Resolves to undefined if the hook succeeded, and otherwise to what it did, such as "failed with status 1". */
export function runHook(program: string, device: string, mode: HookMode, limitMs: number): Promise<string | undefined> {
  return run(program, environment(device, mode), limitMs).catch(
    (error: NodeJS.ErrnoException) => `could not be started (${error.code ?? error.message})`,
  );
}
