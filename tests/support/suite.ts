import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { suite as uvuSuite } from "uvu";

export { strict as assert } from "node:assert";
export { sleep };

/** A uvu suite whose tests cannot hang, and get `t.after` to clean up, last first. */
export function suite(name, define, seconds = 60) {
  const tests = uvuSuite(name);
  define((title, body) => {
    if (process.env.ONLY && !`${name} ${title}`.includes(process.env.ONLY)) return;
    tests(title, async () => {
      const cleanups = [];
      let timer: NodeJS.Timeout;
      const late = new Promise((_, reject) => {
        timer = setTimeout(() => reject(new Error(`did not settle in ${seconds} s`)), seconds * 1000);
      });
      try {
        await Promise.race([body({ after: (cleanup) => cleanups.unshift(cleanup) }), late]);
      } finally {
        // A clean-up may run a program, and so add one of its own.
        for (let cleanup = cleanups.shift(); cleanup; cleanup = cleanups.shift())
          await Promise.race([cleanup(), late]).catch((error) => console.error("cleanup:", error));
        clearTimeout(timer);
      }
    });
  });
  tests.run();
}

/** Waits for `check` to give something truthy, and returns it. A throw counts as not yet. */
export async function until(check, seconds = 30) {
  const deadline = performance.now() + seconds * 1000;
  for (;;) {
    let last: unknown;
    try {
      last = await check();
      if (last) return last;
    } catch (error) {
      last = error;
    }
    if (performance.now() > deadline) throw new Error(`never true: ${check} (last: ${last})`);
    await sleep(25);
  }
}

export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "v4l2-remote-test-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Gives the object these properties until the test ends. */
export function override(t, object, changes) {
  const before = Object.fromEntries(Object.keys(changes).map((key) => [key, object[key]]));
  Object.assign(object, changes);
  t.after(() => Object.assign(object, before));
}

/** The error that a promise rejects with. */
export function failure(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`expected a failure, got ${JSON.stringify(value)?.slice(0, 300)}`)),
    (error) => error,
  );
}

export const fraction = (numerator, denominator) => ({ numerator, denominator });

/** Returns the list, or fails if it is empty, because a check of each item would then check nothing. */
export function nonEmpty(items) {
  const list = [...items];
  if (list.length === 0) throw new Error("expected a list with at least one item");
  return list;
}
