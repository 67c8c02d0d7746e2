import { existsSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LinuxFile } from "#built/agent/kernel/linux/linux-file";
import { ThreadPool } from "#built/agent/threads/pool";
import { run } from "../support/process.ts";
import { assert, failure, scratchFolder, sleep, suite } from "../support/suite.ts";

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
  pool.callShared({
    isQuick: true,
    write: ({ numbers }) => numbers.set([takesMs, number]),
    read: ({ numbers }) => numbers[1],
  });

function fileOfSize(t, pool, size) {
  const path = join(scratchFolder(t), "file");
  writeFileSync(path, Buffer.alloc(size));
  const file = new LinuxFile(pool, openSync(path, "r"), console.error);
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
    assert.deepEqual([(await broken).message, await next], ["a broken call", -2]);
  });

  test("calls that follow one another after closing share a thread, which then stops", async (t) => {
    const pool = poolOf(t, TEST_WORKER, { maxThreads: 1 });
    const first = pool.call("threadId", 20);
    pool.close();
    const ids = [await first, await pool.call("threadId"), await pool.call("threadId")];
    assert.equal(new Set(ids).size, 1);
    await sleep(2500);
    assert.notEqual(await pool.call("threadId"), ids[0]);
  });

  test("an internal error keeps its stack from the thread, and a failed system call gives its errno", async (t) => {
    const pool = poolOf(t, TEST_WORKER);
    const [bug, missing] = [await failure(pool.call("throwBug")), await failure(pool.call("readMissingFile"))];
    assert.match(bug.stack, /^TypeError: a bug\n.*throwBug.*test-worker\.js/);
    assert.deepEqual([bug.errno, missing.errno], [undefined, "ENOENT"]);
  });

  test("bursts of blocking calls reuse the threads, of which there is at most one spare", async (t) => {
    let started = 0;
    const count = () => started++;
    process.on("worker", count);
    t.after(() => process.off("worker", count));
    const pool = poolOf(t, TEST_WORKER);
    await pool.ready(3);
    for (let burst = 0; burst < 10; burst++) await Promise.all([1, 2, 3].map(() => pool.call("threadId", 100)));
    assert.ok(started === 3 || started === 4, `${started} threads`);
  });

  test("idle threads let the process exit, even if the pool is never closed", async (t) => {
    const script = `
      import { ThreadPool } from "#built/agent/threads/pool";
      const pool = new ThreadPool(new URL("${TEST_WORKER}"));
      await pool.ready(2);
      console.log(String(new Set(await Promise.all([1, 2].map(() => pool.call("threadId", 100)))).size));
    `;
    const { status, stdout } = await run(t, process.execPath, ["--input-type=module", "-e", script]);
    assert.deepEqual([status, Number.parseInt(stdout, 10)], [0, 2]);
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
        // Now and then too large for the shared buffer, or so late that the thread is just leaving it.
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
