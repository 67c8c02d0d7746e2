// A worker for the pool's tests. A letter's first number says how many milliseconds it takes; the second is negated.
import { writeFileSync } from "node:fs";
import { threadId } from "node:worker_threads";
import { serveCalls } from "#built/agent/threads/serve";

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

if (process.env.NOTE_START) writeFileSync(process.env.NOTE_START, "");

serveCalls({ threadId: (takesMs = 0) => block(takesMs) && threadId }, ({ numbers }) => {
  if (numbers[0] < 0) throw new Error("a broken letter");
  block(numbers[0]);
  numbers[1] = -numbers[1];
});
