import { DEMO, gate, intercepted, refuse, simulate, TOKEN, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

/** A webcam whose control writes wait at `door`. */
async function slowWebcam(t) {
  const door = gate();
  const lab = await simulate(t, [intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && door.pass())]);
  return { ...lab, door, camera: await lab.open() };
}

suite("writes that wait their turn", (test) => {
  test("one is refused if someone takes the lease meanwhile", async (t) => {
    const { camera, open, door } = await slowWebcam(t);
    const holder = await open();
    door.shut();
    const running = camera.setControl("gain", 1);
    await until(() => door.waiting);
    const queued = failure(camera.setControl("brightness", 10));
    await camera.release();
    await holder.lease("mine");
    door.open();
    await running;
    assert.deepEqual([(await queued).code, (await holder.getControl("brightness")).value], ["LEASED", 128]);
  });

  test("all that were merged hear of the driver's refusal", async (t) => {
    const door = gate();
    const failing = intercepted(webcam(), async (name) => {
      if (name === "VIDIOC_S_EXT_CTRLS") (await door.pass()) ?? refuse("EIO");
    });
    const camera = await (await simulate(t, [failing])).open();
    await camera.controls();
    door.shut();
    const running = failure(camera.setControl("gain", 1));
    await until(() => door.waiting);
    const merged = [1, 2, 3].map((value) => failure(camera.setControl("brightness", value)));
    await camera.release();
    door.open();
    assert.deepEqual(
      (await Promise.all([running, ...merged])).map(({ errno }) => errno),
      ["EIO", "EIO", "EIO", "EIO"],
    );
  });

  test("a bad value is refused by itself, before or after a good one for the same slider", async (t) => {
    const { camera, door } = await slowWebcam(t);
    await camera.controls();
    door.shut();
    const running = camera.setControl("gain", 1);
    await until(() => door.waiting);
    const writes = Promise.allSettled([2.5, 9, 10, 1.5].map((value) => camera.setControl("brightness", value)));
    await camera.release();
    door.open();
    await running;
    assert.deepEqual(
      (await writes).map(({ value, reason }) => reason?.code ?? value.value),
      ["INVALID_ARGUMENT", 10, 10, "INVALID_ARGUMENT"],
    );
  });
});

suite("a lease", (test) => {
  test("that is renewed outlasts its first term", async (t) => {
    const { open } = await simulate(t, [webcam()]);
    const [holder, other] = [await open(), await open()];
    await Promise.all([holder.lease("mine", { seconds: 1 }), holder.lease("mine", { seconds: 600 })]);
    await sleep(1100);
    assert.equal((await failure(other.setControl("gain", 1))).code, "LEASED");
  });
});

suite("viewers under a lease", (test) => {
  test("one from before the lease is ended, unless the holder is watching too", async (t) => {
    const { open, kernel } = await simulate(t);
    const [holder, other] = [await open(), await open(DEMO.webcam, { token: VIEW_TOKEN })];
    const [own, beside] = [viewing(t, holder), viewing(t, other)];
    await own.more();
    await holder.lease("mine");
    await beside.more();
    await own.stop();
    assert.equal((await beside.ended).code, "LEASED");
    await holder.release();
    const alone = viewing(t, other);
    await alone.more();
    await holder.lease("mine");
    assert.deepEqual([kernel.openCount(DEMO.webcam), (await alone.ended).code], [0, "LEASED"]);
  });

  test("an MJPEG viewer, a recording and a measurement that join the holder's snapshot end with it", async (t) => {
    const { open, url, kernel } = await simulate(t);
    const [holder, other] = [await open(), await open()];
    await holder.lease("mine");
    const abort = new AbortController();
    const snapshot = failure(holder.snapshot({ skip: 10_000, signal: abort.signal }));
    await holder.getParm();
    const response = await fetch(`${url}devices/${holder.info.id}/stream.mjpg?token=${TOKEN}`);
    const measured = failure(other.measure({ seconds: 60 }));
    const recording = other.rawFrames();
    await recording.next();
    abort.abort();
    await snapshot;
    assert.deepEqual([response.status, (await measured).code], [200, "LEASED"]);
    // The body is whole only once the agent has ended it.
    assert.ok((await response.arrayBuffer()).byteLength > 0);
    await assert.rejects(async () => {
      for await (const _ of recording);
    }, /has leased/);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });
});
