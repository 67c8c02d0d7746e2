import { existsSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LinuxFile } from "#built/agent/kernel/linux/linux-file";
import { ThreadPool } from "#built/agent/threads/pool";
import { run } from "../support/process.ts";
import { assert, failure, scratchFolder, sleep, suite, until } from "../support/suite.ts";

const TEST_WORKER = new URL("../support/test-worker.js", import.meta.url);
const LINUX_WORKER = new URL("../../dist/agent/kernel/linux/worker.js", import.meta.url);
/** Linux answers it for a regular file with the number of bytes left. */
const FIONREAD = 0x541b;

function poolOf(t, script, options?) {
  const pool = new ThreadPool(script, options);
  t.after(() => pool.close());
  return pool;
}

const negate = (pool, number, takesMs = 0) =>
  pool.exchange({
    isQuick: true,
    write: ({ numbers }) => numbers.set([takesMs, number]),
    read: ({ numbers }) => numbers[1],
  });

function fileOfSize(t, pool, size) {
  const path = join(scratchFolder(t), "file");
  writeFileSync(path, Buffer.alloc(size));
  const file = new LinuxFile(pool, openSync(path, "r"));
  t.after(() => file.close());
  return file;
}

suite("threads", (test) => {
  test("a quick call that turns out slow holds up neither the event loop nor other calls, and is answered", async (t) => {
    const pool = poolOf(t, TEST_WORKER);
    await negate(pool, 1);
    const slow = negate(pool, 2, 5000);
    assert.equal(await Promise.race([slow, negate(pool, 3)]), -3);
    assert.equal(await slow, -2);
  });

  test("an unbroken run of quick calls lets the event loop turn", async (t) => {
    const pool = poolOf(t, TEST_WORKER);
    await negate(pool, 1);
    let [calls, turns] = [0, 0];
    const timer = setInterval(() => turns++, 1);
    t.after(() => clearInterval(timer));
    while (turns < 20 && ++calls < 100_000) assert.equal(await negate(pool, calls), -calls);
    assert.ok(turns >= 20);
  });

  test("a thread that dies fails its own call, and no other", async (t) => {
    const pool = poolOf(t, TEST_WORKER);
    const [broken, next] = [failure(negate(pool, 1, -1)), negate(pool, 2)];
    assert.deepEqual([(await broken).message, await next], ["a broken letter", -2]);
  });

  test("calls that follow one another after closing share a thread, which then retires", async (t) => {
    const pool = poolOf(t, TEST_WORKER, { maxThreads: 1 });
    const first = pool.call("threadId", 20);
    pool.close();
    const ids = [await first, await pool.call("threadId"), await pool.call("threadId")];
    assert.equal(new Set(ids).size, 1);
    await sleep(2500);
    assert.notEqual(await pool.call("threadId"), ids[0]);
  });

  test("threads retire, but under regular use they stop being replaced", async (t) => {
    const pool = poolOf(t, TEST_WORKER, { retireAfterMs: 20 });
    const ids = [await pool.call("threadId")];
    await until(async () => {
      await sleep(100);
      ids.push(await pool.call("threadId"));
      return ids.at(-1) === ids.at(-2);
    });
    assert.ok(new Set(ids).size > 8, `${ids}`);
  });

  test("a pool that stays in use keeps the threads that its bursts need, and a quiet one lets all go", async (t) => {
    const pool = poolOf(t, TEST_WORKER, { retireAfterMs: 1000, maxThreads: 2 });
    const burst = async () => (await Promise.all([1, 2].map(() => pool.call("threadId", 500)))).sort();
    const pair = await until(async () => {
      const ids = await burst();
      return ids[0] !== ids[1] && ids;
    });
    for (let call = 0; call < 100; call++) await sleep(20).then(() => negate(pool, call));
    assert.deepEqual(await burst(), pair);
    await sleep(1100);
    assert.equal(pair.includes(await pool.call("threadId")), false);
  });

  test("an exit waits for a thread that is starting, because stopping it inside koffi aborts the process", async (t) => {
    const script = `
      import { ThreadPool } from "#built/agent/threads/pool";
      new ThreadPool(new URL("${TEST_WORKER}")).ready();
      process.exit(7);
    `;
    const env = { NOTE_START: join(scratchFolder(t), "started") };
    const { status } = await run(t, process.execPath, ["--input-type=module", "-e", script], { env });
    assert.deepEqual([status, existsSync(env.NOTE_START)], [7, true]);
  });

  if (process.platform !== "linux") return;

  test("real ioctls each get their own answer, whichever way they reach a thread", async (t) => {
    const pool = poolOf(t, LINUX_WORKER);
    const lane = async (size) => {
      const file = fileOfSize(t, pool, size);
      for (let call = 0; call < 2000; call++) {
        // Now and then too large for the mailbox, or so late that the thread is just leaving it.
        const argument = new Uint8Array(call % 7 ? 8 : 20_000).fill(call);
        if (call % 100 === 0) await sleep(90 + call / 100);
        const { data, errno } = await file.ioctl(FIONREAD, argument, [], call % 3 > 0);
        assert.deepEqual(
          [errno, Buffer.from(data).readInt32LE(), data.length, data.at(-1)],
          [undefined, size, argument.length, call % 256],
        );
      }
    };
    await lane(1);
    await Promise.all([10, 200, 3000, 40_000].map(lane));
  });

  test("a thread that has gone leaves less address space behind than would take a huge page", async (t) => {
    const script = `
      import { once } from "node:events";
      import { readFileSync } from "node:fs";
      import { ThreadPool } from "#built/agent/threads/pool";
      async function mappedAfter(threads) {
        while (threads--) {
          const pool = new ThreadPool(new URL("${LINUX_WORKER}"));
          const [[worker]] = await Promise.all([once(process, "worker"), pool.ready()]);
          pool.close();
          await once(worker, "exit");
        }
        return Number(/VmData:\\s+(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
      }
      const before = await mappedAfter(3);
      console.log(((await mappedAfter(20)) - before) / 20);
    `;
    const env = { MALLOC_ARENA_MAX: "1" };
    const { stdout, stderr } = await run(t, process.execPath, ["--input-type=module", "-e", script], { env });
    assert.ok(Number.parseFloat(stdout) < 2048, `${stdout}KB for each thread ${stderr}`);
  });

  test("a real ioctl's failure has its name, and leaves no trace on the next call", async (t) => {
    const file = fileOfSize(t, poolOf(t, LINUX_WORKER), 1);
    const errnoOf = async (request) => (await file.ioctl(request, new Uint8Array(204), [], true)).errno;
    assert.deepEqual([await errnoOf(0xc0cc5615), await errnoOf(FIONREAD)], ["ENOTTY", undefined]);
    await file.close();
    assert.equal(await errnoOf(FIONREAD), "EBADF");
  });
});
