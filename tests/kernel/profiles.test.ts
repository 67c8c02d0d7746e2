import { barsIn } from "../support/bars.ts";
import { assert, failure, suite, until } from "../support/suite.ts";
import { background, DESK, exec, plug, startAgent, v4l2ctl, vivid } from "./lab/lab.ts";

const TUNED = /1280\/720.*2997\/100.*brightness.*value=60.*exposure_time_absolute.*value=200/s;

suite("profiles on real drivers", (test) => {
  test("the default comes back after a replug under another number, a restart, and a stream start", async (t) => {
    const profile = { ...DESK, serial: "KEEP", forgetsOnStream: true };
    const webcam = await plug(t, profile);
    const agent = await startAgent(t);
    const camera = await (await agent.connect(t)).open(webcam.path);
    await camera.apply({
      format: "MJPG",
      width: 1280,
      height: 720,
      fps: 29.97,
      controls: { brightness: 60, auto_exposure: 1, exposure_time_absolute: 200 },
    });
    await camera.profiles.save("bench");
    await camera.profiles.setDefault("bench");
    const reports = [];
    await camera.watch(({ profiles }) => profiles && reports.push(profiles));

    await background(t, `sleep 600 3<${webcam.path}`);
    const oldPath = webcam.path;
    await webcam.replug();
    await until(() => reports.length);
    assert.notEqual(webcam.path, oldPath);
    assert.deepEqual(reports[0], [{ name: "bench", isDefault: true, problems: [] }]);
    assert.match(await v4l2ctl(webcam.path, "-V -P -l"), TUNED);
    // The white bar is 235 at a brightness of 128.
    assert.deepEqual((await barsIn(await camera.snapshot()))[0], [167, 167, 167]);

    await agent.stop("TERM");
    await webcam.replug();
    assert.doesNotMatch(await v4l2ctl(webcam.path, "-V -P -l"), TUNED);
    await (await startAgent(t, { stateDir: agent.stateDir })).printed(/restored profile "bench"/);
    assert.match(await v4l2ctl(webcam.path, "-V -P -l"), TUNED);
  });

  test("on a read-only file system the agent serves, restores the default, and refuses only to save", async (t) => {
    const stateDir = "/run/card/state";
    await exec("mkdir /run/card; mount -t tmpfs card /run/card");
    const first = await startAgent(t, { stateDir });
    const camera = await (await first.connect(t)).open(await vivid());
    await camera.profiles.save("dim", { controls: { brightness: 41 } });
    await camera.profiles.setDefault("dim");
    await first.stop("TERM");
    await exec(`echo stored-token >${stateDir}/token; mount -o remount,ro /run/card`);

    const agent = await startAgent(t, { stateDir });
    await agent.printed(/read-only.*restored profile "dim"/s);
    assert.match(await v4l2ctl(camera.info.path, "-C brightness"), /41/);
    const { profiles } = await (await agent.connect(t)).open(camera.info.path);
    const { code, message } = await failure(profiles.save("second"));
    assert.deepEqual(
      [code, /file system is read-only/.test(message), (await profiles.list()).length],
      ["STORAGE", true, 1],
    );
    for (const [folder, link] of [
      [stateDir, /#token=stored-token/],
      ["/run/card/not/there", /read-only.*lasts only until the agent stops.*#token=\w{32}/s],
    ]) {
      const other = await background(t, `${process.execPath} dist/agent/main.js --port 0 --state-dir ${folder}`);
      await other.printed(link);
      await other.stop();
    }
    await exec("mount -o remount,rw /run/card");
    assert.equal((await profiles.save("second")).length, 2);
  });

  test("a full disk refuses the new profile, and keeps those that were acknowledged", async (t) => {
    await exec("mkdir /run/small; mount -t tmpfs -o size=256k small /run/small");
    const { profiles } = await (await (await startAgent(t, { stateDir: "/run/small" })).connect(t)).open("/dev/video0");
    await profiles.save("first", { fps: 15 });
    await exec("cat /dev/zero >/run/small/filler; true");
    const { code, message } = await failure(profiles.save("second", { fps: 30 }));
    assert.deepEqual([code, /disk is full/.test(message), (await profiles.list()).length], ["STORAGE", true, 1]);
    await exec("rm /run/small/filler");
    assert.equal((await profiles.save("second")).length, 2);
    assert.equal((await profiles.apply("second")).exact, true);
  });
}, 300);
