import { run } from "../support/process.ts";
import { assert, suite } from "../support/suite.ts";

const BURST = `
  import { getHeapSpaceStatistics } from "node:v8";
  import { shrinkHeapWhenIdle } from "#built/agent/idle-heap";
  const young = () => getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").space_size;
  shrinkHeapWhenIdle(200);
  const recent = [];
  for (let index = 0; young() < 16 << 20; index++) for (let n = 0; n < 100_000; n++) recent[n] = { index };
  recent.length = 0;
  const looking = setInterval(() => young() < 4 << 20 && clearInterval(looking), 1000);
`;

/** Kept buffers lie between the freed ones, so glibc cannot shorten its heap. A collection comes in every look. */
const HOLES = `
  import { shrinkHeapWhenIdle } from "#built/agent/idle-heap";
  shrinkHeapWhenIdle(400);
  const before = process.memoryUsage.rss();
  const buffers = Array.from({ length: 2000 }, (_, index) => Buffer.alloc(index % 2 ? 100_000 : 1000, 1));
  globalThis.kept = buffers.splice(0).filter(({ length }) => length === 1000);
  const looking = setInterval(() => {
    gc();
    if (process.memoryUsage.rss() - before < 50e6) clearInterval(looking);
  }, 300);
`;

suite("an idle heap", (test) => {
  for (const [what, script] of [
    ["the room that a burst took", BURST],
    ["what glibc keeps of freed buffers", HOLES],
  ])
    test(`${what} is given back, and the process can still end`, async (t) => {
      const flags = ["--no-memory-reducer", "--expose-gc", "--input-type=module"];
      const { status, stderr } = await run(t, process.execPath, [...flags, "-e", script]);
      assert.deepEqual([status, stderr], [0, ""]);
    });
});
