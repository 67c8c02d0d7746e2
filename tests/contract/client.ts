// What a client sees over any transport. `setUp(t)` gives a simulated agent's `kernel`, and `connect(options)`.
import { DEMO, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

export function clientContract(transport, setUp) {
  const pair = async (t, second = {}) => {
    const lab = await setUp(t);
    const hosts = [await lab.connect(), await lab.connect(second)];
    return { ...lab, hosts, cameras: [await hosts[0].open(DEMO.webcam), await hosts[1].open(DEMO.webcam)] };
  };

  suite(`client over ${transport}`, (test) => {
    test("the documented first steps work, by path and by id", async (t) => {
      const host = await (await setUp(t)).connect();
      const [{ id, name }] = await host.devices();
      const camera = await host.open("/dev/video0");
      assert.deepEqual([name, camera.info.id, (await host.open(id)).info.path], ["Simulated webcam", id, DEMO.webcam]);
      assert.equal(
        (await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 60, controls: { brightness: 140 } }))
          .exact,
        true,
      );
      const mode = await camera.chooseMode({ width: 1280, height: 720, fps: 60, format: "any" });
      assert.deepEqual([mode.format, (await camera.apply(mode)).exact], ["MJPG", true]);
      assert.equal((await camera.setFrameRate("30000/1001")).fps, 29.97);
      assert.deepEqual((await camera.getParm()).capture.timeperframe, { numerator: 100, denominator: 2997 });
      assert.equal((await camera.ioctl("VIDIOC_QUERYCAP", {})).card, name);
    });

    test("a thousand pipelined calls run in order", async (t) => {
      // A USB camera gets one write in 50 ms, so the last would come close to its timeout.
      const camera = await (await (await setUp(t)).connect()).open(DEMO.grabber);
      const values = Array.from({ length: 500 }, (_, index) => index % 256);
      const reads = values.map(
        (value) =>
          camera.ioctl("VIDIOC_S_CTRL", { id: 0x980900, value }) && camera.ioctl("VIDIOC_G_CTRL", { id: 0x980900 }),
      );
      assert.deepEqual(
        (await Promise.all(reads)).map(({ value }) => value),
        values,
      );
    });

    test("a watcher hears only what changed, whoever changed it", async (t) => {
      const [writer, watcher] = (await pair(t)).cameras;
      const changes = [];
      await watcher.watch((change) => changes.push(change));
      await writer.setFrameRate(15);
      await until(() => changes.length === 1);
      await writer.setControl("gain", 3);
      await until(() => changes.length === 2);
      assert.deepEqual(changes.map(Object.keys), [
        ["frameRate", "by"],
        ["controls", "by"],
      ]);
      assert.deepEqual(watcher.current, await writer.state());
    });

    test("the view token reads and watches, and cannot write", async (t) => {
      const { hosts, cameras } = await pair(t, { token: VIEW_TOKEN });
      assert.deepEqual(
        hosts.map(({ readOnly }) => readOnly),
        [false, true],
      );
      assert.equal((await cameras[1].watch(() => {})).frameRate.fps, 30);
      for (const write of [cameras[1].setFrameRate(15), cameras[1].lease("me")].map(failure))
        assert.equal((await write).code, "READ_ONLY");
    });

    test("a wrong token is an error that says so", async (t) => {
      assert.equal((await failure((await setUp(t)).connect({ token: "wrong" }))).code, "UNAUTHORIZED");
    });

    test("a lease lets others watch but not write, until release, expiry or disconnection", async (t) => {
      const {
        hosts,
        cameras: [holder, other],
      } = await pair(t);
      await other.watch(() => {});
      for (const [seconds, end] of [
        [60, () => holder.release()],
        [2, () => {}],
        [60, () => hosts[0].close()],
      ]) {
        await holder.lease("calibration", { seconds });
        await other.release();
        for (const error of await Promise.all([other.setFrameRate(15), other.lease("mine")].map(failure)))
          assert.match(`${error.code} ${error.message}`, /^LEASED "calibration"/);
        await holder.setControl("gain", seconds);
        assert.equal(other.current.lease.name, "calibration");
        await end();
        await until(() => other.current.lease === null);
        assert.equal((await other.setControl("gain", 0)).exact, true);
      }
    });

    test("a new device is announced", async (t) => {
      const { kernel, connect } = await setUp(t);
      const host = await connect();
      const announced = new Promise((resolve) => host.on("devices", resolve));
      await host.devices();
      kernel.plug(webcam({ name: "Second", port: "2" }));
      assert.ok((await announced).some(({ name }) => name === "Second"));
    });

    test("calls on a closed camera or host fail at once", async (t) => {
      const { hosts, cameras } = await pair(t);
      await cameras[0].close();
      hosts[1].close();
      assert.deepEqual(
        (await Promise.all(cameras.map((camera) => failure(camera.getParm())))).map(({ code }) => code),
        ["NOT_FOUND", "CONNECTION_LOST"],
      );
    });
  });
}
