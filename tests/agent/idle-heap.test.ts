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

suite("an idle heap", (test) => {
  test("the room that a burst took is given back, and the process can still end", async (t) => {
    const { status, stderr } = await run(t, process.execPath, [
      "--no-memory-reducer",
      "--input-type=module",
      "-e",
      BURST,
    ]);
    assert.deepEqual([status, stderr], [0, ""]);
  });
});
