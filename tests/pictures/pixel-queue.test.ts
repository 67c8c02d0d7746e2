import { readdirSync, readFileSync } from "node:fs";
import { getPriority } from "node:os";
import { CapturedFrame } from "#built/agent/pictures/captured-frame";
import { PixelQueue } from "#built/agent/pictures/pixel-queue";
import { layoutOf } from "../support/pictures.ts";
import { assert, failure, sleep, suite } from "../support/suite.ts";

suite("sharing the pixel threads", (test) => {
  test("a small job goes ahead of large ones, which still get an equal share", async () => {
    const [queue, order] = [new PixelQueue(1), []];
    const job = (name, cost) => queue.run(cost, () => sleep(1).then(() => order.push(name)));
    const large = [job("large", 10), job("large", 10)];
    // Two viewers keep a small job waiting at all times.
    const viewer = async () => {
      while (order.length < 60) await job("small", 1);
    };
    await Promise.all([...large, viewer(), viewer()]);
    // Ten small jobs cost as much as one large one.
    assert.ok(order.indexOf("large") >= 9 && order.lastIndexOf("large") <= 22, order.join(" "));
  });

  test("a small job does not wait for a long queue of large ones", async () => {
    const [queue, order] = [new PixelQueue(1), []];
    const job = (name, cost) => queue.run(cost, () => sleep(1).then(() => order.push(name)));
    const large = Array.from({ length: 20 }, () => job("large", 3));
    for (let count = 0; count < 5; count++) await job("small", 1);
    await Promise.all(large);
    assert.ok(order.lastIndexOf("small") < 11, order.join(" "));
  });

  test("a failed job does not stop the next", async () => {
    const queue = new PixelQueue(1);
    const failed = failure(queue.run(1, (thread) => thread.call("compress")));
    assert.equal(await queue.run(2, async () => "done"), "done");
    assert.equal((await failed).name, "TypeError");
  });

  test("a second thread starts only when jobs have to wait", async () => {
    const [queue, threads] = [new PixelQueue(2), new Set()];
    const job = () => queue.run(1, (thread) => threads.add(thread) && sleep(60));
    for (let count = 0; count < 3; count++) await job();
    assert.equal(threads.size, 1);
    while (threads.size < 2) await Promise.all([job(), job(), job()]);
    await Promise.all([job(), job(), job(), job()]);
    assert.equal(threads.size, 2);
  });

  test("a pixel thread gives way to the event loop", async () => {
    const niceness = (id) => Number(readFileSync(`/proc/self/task/${id}/stat`, "utf8").split(") ")[1].split(" ")[16]);
    const [usual, before] = [getPriority(), readdirSync("/proc/self/task")];
    await new PixelQueue(1).run(1, async () => {});
    const started = readdirSync("/proc/self/task").filter((id) => !before.includes(id));
    assert.ok(started.map(niceness).includes(Math.min(19, usual + 5)));
    assert.equal(getPriority(), usual);
  });

  test("large pictures of raw frames hold one frame between them, and leave one for small pictures", async () => {
    const mode = { format: { format: "GREY", width: 64, height: 64 }, startedAt: 0, layout: layoutOf("GREY", 64, 64) };
    const taken = { sequence: 0, timestamp: 0, lengths: [4096], bytes: Buffer.alloc(4096), release() {} };
    const [first, second, third] = [1, 2, 3].map(() => new CapturedFrame(taken, mode));
    const work = [first.picture({ quality: 90 })];
    const skips = (frame) => [{ quality: 50 }, { width: 32 }, { width: 16 }].map((options) => frame.mustSkip(options));
    assert.deepEqual(
      [skips(first), skips(second)],
      [
        [false, false, false],
        [true, false, false],
      ],
    );
    work.push(second.picture({ width: 32 }));
    assert.deepEqual(skips(third), [true, true, true]);
    await Promise.all(work);
    assert.deepEqual(skips(third), [false, false, false]);
  });
});
