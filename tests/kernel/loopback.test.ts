import { button, enter, field, openPage } from "../support/browser.ts";
import { cliFor } from "../support/commands.ts";
import { assert, suite, until } from "../support/suite.ts";
import { background, exec, open, sharedAgent, TOKEN, v4l2ctl } from "./lab/lab.ts";

const PATH = "/dev/video40";

async function loopback(t, options = "") {
  await exec(`insmod /run/v4l2loopback.ko video_nr=40 ${options}`);
  t.after(() => until(() => exec("rmmod v4l2loopback").then(() => true)));
}

/**
 * Asks for a YUYV format and writes grey frames, as ffmpeg does; with `streams` it calls STREAMON, as GStreamer does.
 */
async function producer(t, width, height, { streams = false } = {}) {
  const script = `$| = 1; open F, "+<", "${PATH}" or die $!; $f = pack("L x4 L L a4 x188", 2, ${width}, ${height}, "YUYV");
    ioctl(F, 0xc0d05605, $f) or die $!; ($w, $h) = unpack("x8 L L", $f); $t = pack("L", 2);
    ${streams ? "ioctl(F, 0x40045612, $t) or die $!;" : ""}
    for $n (0 .. 3000) { syswrite F, "\\x80" x ($w * $h * 2); print "granted $w,$h\\n" unless $n; select undef, undef, undef, 0.1 }`;
  const program = await background(t, `perl -e '${script}'`);
  const [, granted] = await program.printed(/granted (\S+)/);
  return { ...program, granted };
}

suite("v4l2loopback", (test) => {
  for (const options of ["exclusive_caps=0", "exclusive_caps=1"]) {
    test(`with ${options}, the rate is set as v4l2-ctl sets it, before and after the producer starts`, async (t) => {
      await loopback(t, options);
      const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
      const ours = await cli(`-d ${PATH} -p 12.5 -P --strict`);
      assert.deepEqual([ours.status, ours.stderr], [0, ""]);
      assert.match(ours.stdout, /^Frame rate set to 12.500 fps\n.*12\.500 \(25\/2\)/s);
      assert.match(await v4l2ctl(PATH, "-P"), /12\.500 \(25\/2\)/);
      const camera = await open(t, PATH);
      await producer(t, 320, 240);
      assert.equal((await camera.apply({ fps: 7 }, { dryRun: true })).granted.fps, 7);
      const { exact, fps, support, intervals } = await camera.setFrameRate(24, { strict: true });
      assert.deepEqual([exact, fps, support, intervals[0].interval.denominator], [true, 24, "adjustable", 24]);
      await camera.profiles.save("film");
      await v4l2ctl(PATH, "-p 5");
      assert.equal((await camera.profiles.apply("film")).exact, true);
      assert.match(await v4l2ctl(PATH, "-P"), /24\.000/);
    });
  }

  test("watchers and the list follow its role, and each new producer gets the format that it asks for", async (t) => {
    await loopback(t, "exclusive_caps=1");
    const agent = await sharedAgent();
    const [camera, lister] = [await open(t, PATH), await agent.connect(t)];
    const kindIn = (devices) => devices.find(({ path }) => path === PATH)?.kind;
    let pushed: string;
    lister.on("devices", (devices) => {
      pushed = kindIn(devices);
    });
    await camera.watch(() => {});
    assert.equal(camera.info.kind, "output");
    // After a producer that only writes, v4l2loopback 0.12 takes neither role again.
    for (const [width, height] of [
      [320, 240],
      [160, 120],
      [640, 480],
    ]) {
      const program = await producer(t, width, height, { streams: true });
      assert.equal(program.granted, `${width},${height}`);
      await until(() => camera.info.kind === "camera" && pushed === "camera" && camera.current.format.width === width);
      assert.equal(camera.current.modes[0].sizes[0].width, width);
      await program.stop();
      await until(() => camera.info.kind === "output" && pushed === "output");
    }
    await camera.close();
    await producer(t, 320, 240);
    await until(() => pushed === "camera");
    assert.deepEqual([...(await (await lister.open(PATH)).snapshot()).subarray(0, 2)], [0xff, 0xd8]);
  });

  test("a watcher follows a new producer's format where the role stays, and the page sets the rate", async (t) => {
    await loopback(t);
    const camera = await open(t, PATH);
    await camera.watch(() => {});
    const first = await producer(t, 320, 240);
    await until(() => camera.current.format?.width === 320);
    await first.stop();
    await until(() => camera.current.format === null);
    assert.equal((await producer(t, 160, 120)).granted, "160,120");
    await until(() => camera.current.modes[0]?.sizes[0].width === 160);
    await camera.setControl("timeout", 500);
    assert.equal(camera.current.controls.find(({ name }) => name === "timeout").value, 500);
    const page = await openPage(t, `${(await sharedAgent()).url}#token=${TOKEN}&device=${PATH}`);
    await enter(field(page, "Frames per second").first(), 12.5);
    await button(page, "12.5 fps").first().waitFor();
    assert.match(await v4l2ctl(PATH, "-P"), /12\.500/);
  });
}, 180);
