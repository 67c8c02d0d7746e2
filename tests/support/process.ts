import { spawn } from "node:child_process";
import { once } from "node:events";
import { until } from "./suite.ts";

/** A program that runs until it ends, or the test does. */
export function start(t, command, args, options = {}) {
  const child = spawn(command, args, {
    stdio: ["pipe", "pipe", "pipe"],
    ...options,
    env: { ...process.env, FORCE_COLOR: undefined, ...options.env },
  });
  const chunks = [];
  const program = {
    child,
    stderr: "",
    get bytes() {
      return Buffer.concat(chunks);
    },
    get stdout() {
      return program.bytes.toString();
    },
    ended: once(child, "close").then(([status, signal]) => Object.assign(program, { status, signal })),
    printed: (pattern, seconds = 60) =>
      until(() => pattern.exec(program.stdout + program.stderr), seconds).catch((error) =>
        Promise.reject(new Error(`${error.message}\n${program.stdout}${program.stderr}`)),
      ),
  };
  child.stdout.on("data", (chunk) => chunks.push(chunk));
  child.stderr.on("data", (chunk) => {
    program.stderr += chunk;
  });
  child.stdin.on("error", () => {}).end(options.input);
  t.after(() => {
    child.kill(options.stopWith ?? "SIGKILL");
    return program.ended;
  });
  return program;
}

export const run = (t, command, args, options?) => start(t, command, args, options).ended;
