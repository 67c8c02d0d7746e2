// The real ustreamer, which a supervisor restarts as another user than the agent's.
import { barsIn } from "../support/bars.ts";
import { assert, failure, suite } from "../support/suite.ts";
import { shellQuote } from "./lab/boards.ts";
import { background, DESK, exec, plug, TOKEN, v4l2ctl } from "./lab/lab.ts";
import { asUser, STREAMER_UID, unprivilegedAgent } from "./lab/users.ts";

const FOLDER = "/run/hook";

/** It ends at once, as a hook that only asks a service manager does. For 1080p it fails, with ustreamer stopped. */
const HOOK = `#!/bin/bash
env >${FOLDER}/environment
echo "$V4L2_FORMAT \${V4L2_WIDTH}x$V4L2_HEIGHT $V4L2_FPS $V4L2_INTERVAL" >>${FOLDER}/runs
echo "-m \${V4L2_FORMAT/MJPG/MJPEG} -r \${V4L2_WIDTH}x$V4L2_HEIGHT -f $(printf %.0f $V4L2_FPS)" >${FOLDER}/requests
[[ $V4L2_HEIGHT != 1080 ]] || { echo "too large" >&2; exit 3; }
`;

const supervisor = (path) => `
  exec 3<>${FOLDER}/requests
  flags='-m MJPEG -r 640x480 -f 15'
  while :; do
    [[ $flags == *1080* ]] || { setpriv --pdeathsig KILL ustreamer -d ${path} $flags & }
    read -r flags <&3
    kill $!; wait
  done`;

async function rig(t) {
  const { path } = await plug(t, { ...DESK, serial: "HOOK", forgetsOnStream: true });
  await exec(`rm -rf ${FOLDER}; mkdir -m 777 ${FOLDER}; cd ${FOLDER}; mkfifo -m 666 requests
    install -m 666 /dev/null runs; printf %s ${shellQuote(HOOK)} >hook; chmod 755 hook`);
  const agent = await unprivilegedAgent(t, { flags: `--restart-hook ${path}=${FOLDER}/hook` });
  const streamer = await background(t, `${asUser(STREAMER_UID)} bash -c ${shellQuote(supervisor(path))}`);
  await streamer.printed(/Capturing/);
  const camera = await (await agent.connect(t)).open(path);
  const mode = async () =>
    /(\d+\/\d+).*'(\w+)'.*second: ([\d.]+)/s
      .exec(await v4l2ctl(path, "-V -P"))
      .slice(1)
      .join(" ");
  return { path, camera, mode, runs: () => exec(`cat ${FOLDER}/runs`) };
}

suite("a restart hook, with ustreamer", (test) => {
  test("one restart changes the size and rate, and the controls outlast it", async (t) => {
    const { path, camera, mode, runs } = await rig(t);
    await camera.setControl("brightness", 77);
    const settings = { width: 1280, height: 720, fps: 7.5, controls: { gain: 40 } };
    assert.deepEqual([(await camera.apply(settings, { dryRun: true })).restarted, await runs()], [true, ""]);
    const { exact, restarted, granted } = await camera.apply(settings);
    assert.deepEqual([exact, restarted, granted.width, granted.fps], [true, true, 1280, 7.5]);
    assert.deepEqual([await mode(), await runs()], ["1280/720 MJPG 7.500", "MJPG 1280x720 7.5 2/15"]);
    assert.match(await v4l2ctl(path, "-C gain"), /gain: 40/);
    // Only the picture shows a forgotten control, since uvcvideo answers from its cache. At 128 this bar is 238.
    const [[white]] = await barsIn(await camera.snapshot());
    assert.ok(Math.abs(white - (238 - 128 + 77)) < 8, `${white}`);
    assert.match(await exec("curl -s http://127.0.0.1:8080/state"), /"width": 1280, "height": 720}, "online": true/);
    assert.ok(!(await exec(`cat ${FOLDER}/environment`)).includes(TOKEN));
  });

  test("a rate that ustreamer cannot ask for is reported as it was granted", async (t) => {
    const { camera, mode } = await rig(t);
    const { fps, exact, reason } = await camera.setFrameRate(29.97);
    assert.deepEqual([fps, exact, await mode()], [30, false, "640/480 MJPG 30.000"]);
    assert.match(reason, /29\.97 fps, the streamer grants 30 fps/);
  });

  test("a hook that fails after it has stopped ustreamer is run again with the old mode", async (t) => {
    const { camera, mode, runs } = await rig(t);
    const { code, restored, message } = await failure(camera.setFormat({ width: 1920, height: 1080 }));
    assert.deepEqual([code, restored, await mode()], ["RESTART_FAILED", true, "640/480 MJPG 15.000"], message);
    assert.match(message, /status 3, and said "too large".*MJPG 640x480 at 15 fps, as before/);
    assert.equal(await runs(), "MJPG 1920x1080 15 1/15\nMJPG 640x480 15 1/15");
  });

  test("a profile changes the format, and restarts nothing the second time", async (t) => {
    const { camera, mode, runs } = await rig(t);
    await camera.profiles.save("small", { format: "YUYV", width: 320, height: 240, fps: 5 });
    assert.equal((await camera.profiles.apply("small")).restarted, true);
    assert.equal((await camera.profiles.apply("small")).restarted, undefined);
    assert.deepEqual([await mode(), await runs()], ["320/240 YUYV 5.000", "YUYV 320x240 5 1/5"]);
  });
}, 300);
