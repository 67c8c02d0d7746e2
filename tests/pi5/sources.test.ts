// Nodes that look like cameras, and that no source can feed.
import { attempt, exec, sharedAgent, startAgent } from "../kernel/lab/lab.ts";
import { loadBoard } from "../kernel/lab/pi5.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

/** A command's prefix that hides every video, media and sub-device node but these. */
const seeingOnly = (paths) =>
  `unshare -m sh -c 'mount -t tmpfs dev /mnt && cp -a /dev/null /dev/urandom ${paths.join(" ")} /mnt && mount --move /mnt /dev && exec "$@"' -`;

suite("nodes without a source", (test) => {
  test("of an IPU6's 32 nodes and an image processor's, one is a camera, and the others open by path", async (t) => {
    const [ipu6, isp] = [await loadBoard("ipu6_model"), await loadBoard("isp_none")];
    const agent = await sharedAgent();
    const host = await agent.connect(t);
    const cameras = async () =>
      (await host.devices()).filter(
        ({ driver, kind, problem }) => problem || (/^is[yp]/.test(driver) && kind === "camera"),
      );
    await until(async () => (await cameras()).map(({ path }) => path).join() === ipu6.video, 200);
    assert.equal((await host.open(isp.paths["isp-capture1"])).info.kind, "other");

    const dead = await host.open(ipu6.paths["Intel IPU6 ISYS Capture 0"]);
    assert.equal((await dead.getFormat()).width, 640);
    const { code, message } = await failure(dead.snapshot());
    assert.deepEqual([code, /No sensor or other source/.test(message)], ["NEEDS_PIPELINE", true], message);
    await dead.close();

    // The kernel logs each ioctl on a node whose dev_debug is set.
    const name = ipu6.paths["Intel IPU6 ISYS Capture 1"].slice("/dev/".length);
    host.on("devices", () => {});
    await exec(`echo 1 >/sys/class/video4linux/${name}/dev_debug; sleep 5`);
    await host.devices();
    const calls = async () => (await attempt(`dmesg | grep -c '${name}: VIDIOC_QUERYCAP'`)).output;
    assert.equal(await calls(), "0");
    await exec(`v4l2-ctl -d /dev/${name} -D`);
    assert.notEqual(await calls(), "0");

    await ipu6.mediaCtl(`-l '"Intel IPU6 CSI2 0":1->"Intel IPU6 ISYS Capture 0":0[1]'`);
    assert.equal((await (await host.open(ipu6.video)).snapshot({ skip: 0 }))[1], 0xd8);
  });

  test("--demo-fallback adds its cameras beside an image processor, and none beside a real camera", async (t) => {
    const isp = await loadBoard("isp_none");
    const nodes = [isp.media, ...Object.values(isp.paths)];
    for (const more of [[], ["/dev/video0"]]) {
      const agent = await startAgent(t, { flags: "--demo-fallback", prefix: seeingOnly([...nodes, ...more]) });
      const host = await agent.connect(t);
      const [first] = await until(async () => {
        const devices = await host.devices();
        return !devices.some(({ problem }) => problem) && devices;
      }, 60);
      const hasDemo = (await host.devices()).some(({ simulated }) => simulated);
      assert.deepEqual([first.kind, first.simulated, hasDemo], ["camera", !more.length, !more.length]);
      host.close();
      await agent.stop();
    }
  });
}, 400);
