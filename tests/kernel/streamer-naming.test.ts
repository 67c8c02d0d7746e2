import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { background, DESK, exec, plug, vivid } from "./lab/lab.ts";
import { ioctlsDuring, loggedWebcam } from "./lab/traffic.ts";
import { asUser, STREAMER_UID, unprivilegedAgent, ustreamer } from "./lab/users.ts";

suite("beside another user's streamer", (test) => {
  test("it is named while it streams this camera, and no password is shown", async (t) => {
    const { path } = await plug(t, { ...DESK, serial: "NAMED" });
    const agent = await unprivilegedAgent(t);
    const host = await agent.connect(t);
    const [camera, other] = [await host.open(path), await host.open(await vivid())];
    await exec(`ln -sf ${path} /run/nozzle; ln -sf $(type -P bash) /run/idler; chmod a+rw /run/silence`);
    await background(t, `${asUser(STREAMER_UID)} /run/idler -c 'read <>/run/silence' ${path} ${other.info.path}`);
    assert.deepEqual(await camera.holders(), []);
    await camera.watch(() => {});
    assert.deepEqual([camera.current.streamer, camera.current.hasRestartHook], [null, false]);
    await camera.snapshot({ keep: 2 });
    assert.deepEqual([(await camera.state()).streamer, await camera.holders()], [null, []]);
    await until(() => camera.current.stream.state === "idle");

    const first = await ustreamer(t, "/run/nozzle", "-m MJPEG -r 640x480 -f 15 --user me --passwd hunter2");
    const { pid } = first;
    await until(() => camera.current.streamer?.pid === pid);
    assert.deepEqual(await camera.holders(), [{ pid, command: "ustreamer", streaming: true, probable: true }]);
    assert.deepEqual(await other.holders(), []);
    const { code, message } = await failure(camera.setFormat({ width: 1280, height: 720 }));
    assert.equal(code, "BUSY");
    assert.match(message, new RegExp(`probably ustreamer \\(pid ${pid}\\). Controls can still be changed.*--stand-in`));
    assert.doesNotMatch(message + (await agent.output()), /hunter2/);

    const second = await background(t, `${asUser(STREAMER_UID)} v4l2-ctl -d ${other.info.path} --stream-mmap`);
    await second.printed(/</);
    assert.deepEqual(await other.holders(), [
      { pid: second.pid, command: "v4l2-ctl", streaming: true, probable: true },
    ]);
    assert.equal((await other.state()).streamer.pid, second.pid);
    await Promise.all([first.stop(), second.stop()]);
    await until(() => camera.current.streamer === null);
    assert.equal((await other.state()).streamer, null);
  });

  test("the default profile's controls are written again at each start, whichever program began first", async (t) => {
    const webcam = await loggedWebcam(t, { forgetsOnStream: true });
    const { path } = webcam;
    const agent = await unprivilegedAgent(t);
    const host = await agent.connect(t);
    const { profiles } = await host.open(path);
    await profiles.save("bench", { format: "MJPG", width: 1280, height: 720, fps: 30, controls: { brightness: 60 } });
    await profiles.apply("bench");
    await profiles.setDefault("bench");
    host.close();

    // Idle, it neither holds the camera nor asks it anything.
    await until(async () => (await agent.descriptors()).length === 0 || sleep(1000), 60);
    assert.deepEqual(await ioctlsDuring(path, () => sleep(2000)), []);
    assert.deepEqual(await agent.descriptors(), []);

    const writes = [];
    const sinceStart = async () => {
      writes.push(...(await webcam.writes()));
      return writes.slice(writes.lastIndexOf("start") + 1).filter((write) => write.startsWith("brightness"));
    };
    const isRewritten = async () => (await sinceStart()).length > 0 || sleep(500);
    const first = await ustreamer(t, path);
    await until(isRewritten, 60);
    await sleep(3000);
    assert.deepEqual(await sinceStart(), ["brightness 60"]);

    // The driver still reads 60 when the next agent starts, though the camera has forgotten it.
    await agent.stop("TERM");
    await first.stop();
    const second = await ustreamer(t, path);
    assert.deepEqual(await sinceStart(), []);
    const camera = await (await (await unprivilegedAgent(t, { stateDir: agent.stateDir })).connect(t)).open(path);
    await until(isRewritten, 60);
    assert.equal((await sinceStart()).at(-1), "brightness 60");
    const problems = async () => (await camera.profiles.list())[0].problems;
    assert.deepEqual(await problems(), [
      "The camera is being streamed by ustreamer in MJPG 640x480 at 15 fps, but this profile has MJPG 1280x720 at 30 fps.",
    ]);

    await second.stop();
    await ustreamer(t, path, "-m MJPEG -r 1280x720 -f 30");
    await until(isRewritten, 60);
    assert.deepEqual(await problems(), []);
  });
}, 300);
