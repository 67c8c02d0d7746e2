import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { createAgent } from "#built/agent/index";
import { chooseKernels } from "#built/agent/kernel/choose";
import { detectAbi } from "#built/agent/kernel/linux/abi";
import { LinuxKernel } from "#built/agent/kernel/linux/linux-kernel";
import { retryInterrupted } from "#built/agent/kernel/linux/retry";
import { DEMO, grabber, intercepted, metadataNodeOf, simulate, webcam } from "../support/simulator.ts";
import { assert, failure, scratchFolder, sleep, suite, until } from "../support/suite.ts";

const idAt = async (host, path) => (await host.devices()).find((device) => device.path === path).id;

suite("finding devices", (test) => {
  test("of forty nodes, cameras come first and in numeric order, and all are labelled as simulated", async (t) => {
    const cameras = Array.from({ length: 20 }, (_, port) => webcam({ serial: `S${port}`, port: `${port}` }));
    const devices = await (
      await (
        await simulate(
          t,
          cameras.flatMap((camera) => [camera, metadataNodeOf(camera)]),
        )
      ).connect()
    ).devices();
    assert.deepEqual(
      devices.slice(0, 20).map(({ path, kind }) => [path, kind]),
      cameras.map((_, index) => [`/demo/video${index * 2}`, "camera"]),
    );
    assert.ok(devices.every(({ simulated }) => simulated));
    assert.equal(new Set(devices.map(({ id }) => id)).size, 40);
  });

  test("asked for a metadata node, the error names its sibling", async (t) => {
    const { code, message } = await failure((await simulate(t)).open(DEMO.metadata));
    assert.equal(code, "NOT_A_CAMERA");
    assert.match(message, /metadata, not video.*\/demo\/video0/);
  });

  test("when numbers swap, a handle follows its camera and never writes to the other", async (t) => {
    const [a, b] = [webcam({ serial: "A" }), webcam({ serial: "B", port: "2" })];
    const { kernel, connect } = await simulate(t, [a, b]);
    const host = await connect();
    const camera = await host.open("/demo/video0");
    const changes = [];
    await camera.watch((change) => changes.push(change));
    for (const path of ["/demo/video0", "/demo/video1"]) kernel.unplug(path);
    kernel.plug(b);
    assert.equal((await failure(camera.setControl("gain", 1))).code, "DEVICE_GONE");
    kernel.plug(webcam({ serial: "A", port: "elsewhere" }));
    await until(() => changes.at(-1)?.refreshed);
    assert.deepEqual([changes.map(({ present }) => present), camera.info.path], [[false, true], "/demo/video1"]);
    await camera.setControl("gain", 2);
    assert.equal((await (await host.open("/demo/video0")).getControl("gain")).value, 0);
  });

  test("twins with one serial, or none, have distinct ids that hold across a restart with one of them away", async (t) => {
    for (const serial of ["SAME", ""]) {
      const twin = (port) => webcam({ serial, port });
      const first = await simulate(t, [twin("1"), twin("2")]);
      const ids = (await (await first.connect()).devices()).map(({ id }) => id);
      assert.notEqual(ids[0], ids[1]);
      await first.agent.close();
      const second = await simulate(t, [twin("2")], { stateDir: first.stateDir });
      second.kernel.plug(twin("1"));
      assert.deepEqual(
        (await (await second.connect()).devices()).map(({ id }) => id),
        ids.toReversed(),
      );
    }
  });

  test("plugging and unplugging are pushed", async (t) => {
    const { kernel, connect } = await simulate(t, []);
    const host = await connect();
    const counts = [];
    host.on("devices", (devices) => counts.push(devices.length));
    await host.devices();
    const path = kernel.plug(webcam());
    await until(() => counts.length === 1);
    kernel.unplug(path);
    await until(() => counts.length === 2);
    assert.deepEqual(counts, [1, 0]);
  });

  test("--device hides the others, even one that takes over the path", async (t) => {
    const { kernel, connect } = await simulate(t, [webcam(), grabber()], { devices: ["/demo/video0"] });
    const host = await connect();
    const id = await idAt(host, "/demo/video0");
    assert.equal((await failure(host.open("/demo/video1"))).code, "NOT_FOUND");
    kernel.unplug("/demo/video0");
    kernel.plug(webcam({ serial: "OTHER", port: "2" }));
    kernel.plug(webcam());
    assert.deepEqual(
      (await host.devices()).map((device) => [device.id, device.path]),
      [[id, "/demo/video2"]],
    );
  });

  test("a device is polled, and held open, only while someone watches", async (t) => {
    let calls = 0;
    const { kernel, open } = await simulate(t, [intercepted(webcam(), () => calls++)]);
    const camera = await open();
    const listener = () => {};
    await camera.watch(listener);
    const watched = calls;
    await until(() => calls > watched + 4);
    assert.equal(kernel.openCount(DEMO.webcam), 1);
    camera.off("change", listener);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
    const idle = calls;
    await sleep(600);
    assert.equal(calls, idle);
  });

  test("of two watching handles on a connection, one outlasts the other, and closing it ends the watch", async (t) => {
    const { kernel, connect } = await simulate(t, [webcam()]);
    const host = await connect();
    const [first, second] = [await host.open(DEMO.webcam), await host.open(DEMO.webcam)];
    const gains = [];
    await first.watch(() => {});
    await second.watch(({ controls = [] }) => gains.push(...controls.map(({ value }) => value)));
    await first.close();
    await second.setControl("gain", 7);
    assert.deepEqual(gains, [7]);
    await second.close();
    await until(() => kernel.openCount(DEMO.webcam) === 0, 10);
  });

  test("a regular file, a folder and another character device are listed with the reason, and never opened", async (t) => {
    const folder = scratchFolder(t);
    writeFileSync(join(folder, "video0"), "");
    mkdirSync(join(folder, "video1"));
    symlinkSync("/dev/null", join(folder, "video2"));
    const agent = await createAgent({ stateDir: scratchFolder(t), tuning: { kernels: [new LinuxKernel(folder)] } });
    t.after(() => agent.close());
    const problems = (await agent.devices()).map(
      ({ problem }) => /is (.*), not a V4L2 device.*delete it/.exec(problem.message)[1],
    );
    assert.deepEqual(problems, ["a regular file", "a directory", "a special file of another kind"]);
    assert.equal((await failure(agent.services.registry.find(join(folder, "video0")))).code, "NOT_A_CAMERA");
    assert.equal((await failure(agent.services.registry.find("/etc/passwd"))).code, "NOT_FOUND");
  });

  test("each architecture gets its ABI, or is refused by name", () => {
    const abis = [
      ["x64", "6.1.0"],
      ["arm64", "4.9.253"],
      ["arm", "5.4.246-v7l+"],
      ["arm", "5.15.84"],
      ["ia32", "4.19"],
      ["ia32", "6.1"],
    ].map(([arch, release]) => detectAbi(arch, "LE", release));
    assert.deepEqual(abis, ["lp64", "lp64", "arm32", "arm32-time64", "i386", "i386-time64"]);
    assert.throws(() => detectAbi("ppc64", "LE", "6.1"), /ppc64 lays out/);
    assert.throws(() => detectAbi("arm64", "BE", "6.1"), /big-endian arm64/);
  });

  test("on macOS and Windows there is only the demo", async () => {
    assert.match((await failure(chooseKernels(false, undefined, "darwin"))).message, /need Linux.*--demo/);
    assert.deepEqual(
      (await chooseKernels(true, undefined, "win32")).map(({ simulated }) => simulated),
      [true],
    );
  });

  test("an interrupted call is repeated, and any other failure is not", () => {
    const { EINTR, EBUSY, EIO } = constants.errno;
    const errnos = [EINTR, EINTR, EBUSY, EIO];
    assert.equal(
      retryInterrupted(
        () => -1,
        () => errnos.shift(),
      ),
      EBUSY,
    );
  });
});
