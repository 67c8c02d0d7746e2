import { assert, suite, until } from "../support/suite.ts";
import { DESK, exec, plug, startAgent, streamer, v4l2ctl } from "./lab/lab.ts";

/** Runs the agent with a /dev of its own, which has these names for the device and never changes. */
async function contained(path, names, setUp = "") {
  const number = await exec(`stat -c '%Hr %Lr' ${path}`);
  const nodes = names.map((name) => `mkdir -p $(dirname ${name}); mknod ${name} c ${number};`).join(" ");
  return `unshare -m sh -c 'mount -t tmpfs dev /dev; mknod /dev/null c 1 3; ${nodes} ${setUp} exec "$@"' container`;
}

suite("in a container", (test) => {
  test("a node of any name is served once, and a replug restores its profile with nobody asking", async (t) => {
    const webcam = await plug(t, { ...DESK, serial: "BOXED", awayMs: 50 });
    const agent = await startAgent(t, { prefix: await contained(webcam.path, ["/dev/webcam", "/dev/v4l/by-id/desk"]) });
    const host = await agent.connect(t);
    const [device, ...others] = await host.devices();
    assert.deepEqual([device.id, others], ["desk-cam-1209-0001-boxed-if0-0", []]);
    const camera = await host.open("/dev/webcam");
    assert.equal((await host.open("/dev/v4l/by-id/desk")).info.id, device.id);
    await camera.profiles.save("dark", { controls: { brightness: 60 } });
    await camera.profiles.setDefault("dark");
    const program = await streamer(t, webcam.path);
    assert.deepEqual(await camera.holders(), [{ pid: program.pid, command: "v4l2-ctl", streaming: true }]);
    await program.stop();
    host.close();
    await until(async () => (await agent.descriptors()).length === 0);
    await webcam.replug();
    await agent.printed(/restored profile "dark"/);
    assert.equal(await v4l2ctl(webcam.path, "-C brightness"), "brightness: 60");
  });

  test("with no /sys, an unplug is noticed, and a quick replug restores the profile", async (t) => {
    const webcam = await plug(t, { ...DESK, serial: "BLIND", awayMs: 50 });
    const prefix = await contained(webcam.path, ["/dev/video0"], "mount -t tmpfs hidden /sys;");
    const agent = await startAgent(t, { prefix });
    const host = await agent.connect(t);
    const camera = await host.open("/dev/video0");
    await camera.profiles.save("dark", { controls: { brightness: 60 } });
    await camera.profiles.setDefault("dark");
    await until(async () => (await agent.descriptors()).length === 0);
    await webcam.replug();
    await agent.printed(/restored profile "dark"/);
    assert.equal(await v4l2ctl(webcam.path, "-C brightness"), "brightness: 60");
    await webcam.unplug();
    assert.deepEqual(await host.devices(), []);
  });

  test("--device names a node whose camera is away at the start, and serves it when it comes", async (t) => {
    const first = await plug(t, DESK);
    const prefix = await contained(first.path, ["/dev/video0"]);
    await first.unplug();
    const host = await (await startAgent(t, { prefix, flags: "--device /dev/video0" })).connect(t);
    let pushed = [];
    host.on("devices", (devices) => {
      pushed = devices;
    });
    assert.deepEqual(await host.devices(), []);
    await plug(t, DESK);
    await until(() => pushed[0]?.kind === "camera");
    assert.equal((await (await host.open("/dev/video0")).getFrameRate()).fps, 30);
  });
}, 180);
