// A TC358743 behind the Pi 5's receiver. v4l2-ctl on the bridge's sub-device is the oracle.
import { open, sharedAgent, startAgent, streamer, TOKEN, v4l2ctl } from "../kernel/lab/lab.ts";
import { loadBoard, setSignal } from "../kernel/lab/pi5.ts";
import { cliFor } from "../support/commands.ts";
import { assertShown, stepsOf } from "../support/docs.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

async function bridge(t) {
  const { video, source } = await loadBoard("pi5_tc358743");
  await setSignal("1280x720");
  const theirs = async (args) => (await v4l2ctl(source, args)).trimEnd();
  await theirs("--clear-edid=0 --set-dv-bt-timings query");
  const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
  async function ours(args, path = video) {
    const { status, stdout, stderr } = await cli(`-d ${path} ${args}`);
    assert.equal(status, 0, stderr);
    return stdout.trimEnd();
  }
  const width = async () => Number(/Active width: (\d+)/.exec(await theirs("--get-dv-timings"))[1]);
  return { video, source, theirs, ours, width, camera: await open(t, video) };
}

suite("an HDMI bridge on a Pi 5", (test) => {
  test("its EDID and timings are set and read through the video node, and through the sub-device", async (t) => {
    const { video, source, theirs, ours, width } = await bridge(t);
    await setSignal("640x480");
    await ours("--set-edid type=hdmi --set-dv-bt-timings query -v pixelformat=UYVY");
    assert.equal(await theirs("--get-edid=pad=0"), await ours("--show-edid type=hdmi"));
    assert.match(await v4l2ctl(video, "--stream-mmap --stream-count=2 -V"), /640\/480.*UYVY/s);
    const queries = "--get-dv-timings --query-dv-timings --get-dv-timings-cap --list-dv-timings";
    const expected = await theirs(queries);
    for (const path of [video, source]) assert.equal(await ours(queries, path), expected);
    assert.match(await ours("-P --list-formats-ext"), /60\.000.*RGB3.*640x480.*UYVY.*640x480/s);
    await ours("--set-dv-bt-timings 1920x1080p30", source);
    assert.equal(await width(), 1920);
  });

  test("the stream follows the signal, names its absence, and returns with it", async (t) => {
    const { camera } = await bridge(t);
    await camera.watch(() => {});
    await setSignal("640x480");
    const viewer = viewing(t, camera, { fps: 1 });
    assert.equal((await viewer.more()).width, 640);
    await setSignal("1280x720");
    await until(() => viewer.frames.at(-1).width === 1280 && camera.current.format.width === 1280, 90);
    await setSignal("none");
    await until(() => viewer.story().endsWith("no-signal") && camera.current.signal.status === "none", 90);
    assert.match(viewer.states.at(-1).reason, /tc358743.* reports no signal. It has no EDID/);
    await setSignal("1280x720");
    await viewer.more();
    await camera.followSignal(false);
    t.after(() => camera.followSignal(true));
    await setSignal("640x480");
    await until(() => /set to 1280x720p60, but its signal is 640x480p60/.test(viewer.states.at(-1).reason), 90);
    await camera.apply({ timings: camera.current.signal.timings.bt });
    assert.equal((await viewer.more()).width, 640);
    await viewer.stop();
  });

  test("beside another program's stream, the timings stay", async (t) => {
    const { video, camera, width } = await bridge(t);
    await until(() => camera.apply({ format: "UYVY" }));
    await streamer(t, video);
    await camera.watch(() => {});
    await setSignal("640x480");
    await until(() => camera.current.signal.differs);
    for (const call of [() => camera.snapshot(), () => camera.apply({ timings: camera.current.signal.timings.bt })])
      assert.equal((await failure(call())).code, "BUSY");
    assert.equal(await width(), 1280);
  });

  test("a failed apply is undone, and a default profile brings the EDID and the timings back", async (t) => {
    const { video, theirs, width } = await bridge(t);
    const first = await startAgent(t);
    const camera = await (await first.connect(t)).open(video);
    await camera.apply({ edid: "hdmi", timings: "1920x1080p30", format: "UYVY" }, { strict: true });
    const edid = await theirs("--get-edid=pad=0");
    const error = await failure(camera.apply({ edid: "dvid", timings: "1280x720p50", width: 99 }, { strict: true }));
    assert.deepEqual([error.restored, await width(), await theirs("--get-edid=pad=0")], [true, 1920, edid]);
    await camera.profiles.save("hdmi");
    await camera.profiles.setDefault("hdmi");
    await first.stop("TERM");
    await theirs("--clear-edid=0 --set-dv-bt-timings query");
    await startAgent(t, { stateDir: first.stateDir });
    await until(async () => (await width()) === 1920, 90);
    assert.equal(await theirs("--get-edid=pad=0"), edid);
  });

  test("the guide's commands print what it shows", async (t) => {
    const [{ video }, cwd] = [await bridge(t), scratchFolder(t)];
    const cli = cliFor(t, (await startAgent(t)).url, TOKEN);
    // The tests above cover what --watch shows.
    for (const { command, shown } of stepsOf("docs/guides/hdmi-capture.md")) {
      if (command.includes("--watch")) continue;
      const { stdout, stderr } = await cli(command.replace("v4l2-remote -d /dev/video5", `-d ${video}`), { cwd });
      const local = (text) => text.replace(/tc358743 \d+-/, "").replace(/in \d+ s/, "");
      assertShown(local(stdout + stderr), local(shown));
    }
  });
}, 400);
