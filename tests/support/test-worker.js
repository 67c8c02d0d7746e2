// A worker for the pool's tests. A shared call's first number is its duration in ms; the second is negated.
import { readFileSync, writeFileSync } from "node:fs";
import { threadId } from "node:worker_threads";
import { serveCalls } from "#built/agent/threads/serve";

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

if (process.env.NOTE_START) writeFileSync(process.env.NOTE_START, "");

const calls = {
  threadId: (takesMs = 0) => block(takesMs) && threadId,
  readMissingFile: () => readFileSync(new URL("./no-such-file", import.meta.url)),
  throwBug() {
    throw new TypeError("a bug");
  },
};

serveCalls(calls, ({ numbers }) => {
  if (numbers[0] < 0) throw new Error("a broken call");
  block(numbers[0]);
  numbers[1] = -numbers[1];
});
