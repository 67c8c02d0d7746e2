import { readdirSync, writeFileSync } from "node:fs";
import { assertColours, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { answerTo, hasWidth, isPicture, isPlaceholder, mjpegViewer } from "../support/multipart.ts";
import { reservedPorts } from "../support/ports.ts";
import { run, start } from "../support/process.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";
import { which } from "../support/tools.ts";
import { background, DESK, exec, plug, v4l2ctl, vm } from "./lab/lab.ts";
import { unprivilegedAgent, ustreamer } from "./lab/users.ts";

/** The options that docs/reference/http.md gives, to record at the true rate. */
const TRUE_RATE = ["-use_wallclock_as_timestamps 1 -f mpjpeg", "-c copy"];

async function plugged(t, quirks = {}) {
  const webcam = await plug(t, { ...DESK, ...quirks });
  await until(() => v4l2ctl(webcam.path, "-v width=640,height=480,pixelformat=MJPG -p 15"));
  const port = (await vm()).ports[2];
  const standIn = () => unprivilegedAgent(t, { flags: `--stand-in ${webcam.path}=0.0.0.0:${port}` });
  return { webcam, port, base: `http://127.0.0.1:${port}`, standIn };
}

const stateOf = async (base) => JSON.parse((await answerTo(`${base}/state`)).body);
const withoutDigits = (text) => text.replace(/\d+/g, "0");

/** What a client sees of a server, without the values that differ from one request to the next. */
async function observe(t, base) {
  await until(async () => (await stateOf(base)).result.source.captured_fps > 0, 120);
  const viewer = await mjpegViewer(t, `${base}/stream?key=mine`);
  await until(() => viewer.parts.length > 2);
  const [{ ok, result }, snapshot] = [await stateOf(base), await answerTo(`${base}/snapshot`)];
  const { "set-cookie": cookie, ...streamHeaders } = viewer.response.headers;
  const [[id, { fps }]] = Object.entries(result.stream.clients_stat);
  assertColours(await barsIn(snapshot.body), MJPEG_BARS);
  return {
    streamHeaders,
    snapshotHeaders: Object.fromEntries(
      Object.entries(snapshot.headers)
        .filter(([name]) => !/^x-ustreamer-.*timestamp$|^date$/.test(name))
        .map(([name, value]) => [name, /timestamp|length/.test(name) ? withoutDigits(value) : value]),
    ),
    same: {
      cookie: cookie[0].replace(id, "ID"),
      heads: viewer.parts.slice(0, 2).map(({ head }) => withoutDigits(head)),
      ok,
      encoder: result.encoder,
      source: { ...result.source, captured_fps: typeof result.source.captured_fps },
      stream: { ...result.stream, queued_fps: typeof result.stream.queued_fps, clients_stat: typeof fps },
    },
  };
}

/** nginx as Mainsail and Fluidd set it up, which sends the upstream's name as the Host. */
async function printerProxy(t, upstreamPort) {
  const [folder, [port]] = [scratchFolder(t), await reservedPorts(1)];
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${folder};`);
  writeFileSync(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid ${folder}/pid; events {}
    http {
      access_log off; ${paths.join(" ")}
      upstream mjpgstreamer1 { server 127.0.0.1:${upstreamPort}; }
      server { listen 127.0.0.1:${port}; location /webcam/ { proxy_buffering off; proxy_pass http://mjpgstreamer1/; } }
    }`,
  );
  start(t, which("nginx"), ["-e", "stderr", "-c", `${folder}/nginx.conf`]);
  const base = `http://127.0.0.1:${port}/webcam`;
  await until(() => answerTo(`${base}/state`));
  return base;
}

async function assertReadersWork(t, base) {
  const folder = scratchFolder(t);
  const words = (text) => text.split(" ");
  const gstreamer = `souphttpsrc location=${base}/stream ! multipartdemux ! jpegdec ! identity eos-after=5 ! fakesink`;
  const played = await run(t, "gst-launch-1.0", words(gstreamer));
  assert.equal(played.status, 0, played.stderr);

  const settings = `netcam_url ${base}/?action=stream\nwidth 640\nheight 480\nemulate_motion on\npicture_output on`;
  writeFileSync(`${folder}/motion.conf`, `${settings}\nmovie_output off\ntarget_dir ${folder}\n`);
  const motion = start(t, "motion", words(`-n -c ${folder}/motion.conf`));
  await until(async () => {
    const saved = readdirSync(folder).filter((name) => name.endsWith(".jpg"));
    assertColours(await barsIn(`${folder}/${saved.sort().at(-2)}`), MJPEG_BARS, 24);
    return true;
  }, 60);
  motion.child.kill("SIGKILL");

  // Thirty frames at 7.5 fps take 4 s or more. At the 25 fps that ffmpeg assumes they would take 1.2 s.
  const [input, output] = TRUE_RATE;
  await run(t, "ffmpeg", words(`-v error ${input} -i ${base}/stream ${output} -frames:v 30 ${folder}/out.mkv`));
  const probed = await run(t, "ffprobe", words(`-v error -show_entries format=duration -of csv=p=0 ${folder}/out.mkv`));
  assert.ok(Number(probed.stdout) > 3, `${probed.stdout}${probed.stderr}`);
}

suite("a stand-in on real drivers", (test) => {
  test("it answers as ustreamer does, and nginx, GStreamer, motion and ffmpeg read it", async (t) => {
    const { webcam, port, base, standIn } = await plugged(t);
    const real = await ustreamer(t, webcam.path, `-m MJPEG -c HW -r 640x480 -f 15 -s 0.0.0.0 -p ${port}`);
    const theirs = await observe(t, base);
    await real.stop();
    const agent = await standIn();
    assert.match(await agent.output(), new RegExp(`^Stand-in for ${webcam.path}.*:${port}/stream$`, "m"));
    const ours = await observe(t, base);
    assert.deepEqual(ours.same, theirs.same);
    for (const kind of ["streamHeaders", "snapshotHeaders"])
      assert.deepEqual(ours[kind], { ...ours[kind], ...theirs[kind] });

    const proxied = await printerProxy(t, port);
    await (await mjpegViewer(t, `${proxied}/?action=stream&timestamp=1`)).next(isPicture);
    assertColours(await barsIn((await answerTo(`${proxied}/?action=snapshot`)).body), MJPEG_BARS);
    const camera = await (await agent.connect(t)).open(webcam.path);
    await camera.apply({ width: 1280, height: 720, fps: 7.5 });
    await assertReadersWork(t, base);
  });

  test("one viewer stays through a stall, a change of mode, a lease and a replug", async (t) => {
    const log = "/run/stand-in.log";
    const { webcam, base, standIn } = await plugged(t, { stallAfter: 20, stalls: 3, log });
    const agent = await standIn();
    const viewer = await mjpegViewer(t, `${base}/stream`);
    const starts = async () => (await exec(`cat ${log}`)).match(/ start$/gm).length;
    await viewer.next(isPlaceholder);
    await until(async () => (await starts()) === 4, 120);
    await viewer.next(isPicture);

    const camera = await (await agent.connect(t)).open(webcam.path);
    await camera.apply({ width: 1280, height: 720, fps: 7.5 });
    await viewer.next(hasWidth(1280));
    for (let poll = 0; poll < 3; poll++) assert.ok(await hasWidth(1280)((await answerTo(`${base}/snapshot`)).body));
    assert.equal(await starts(), 5);

    await camera.lease("calibration");
    assert.doesNotMatch(await v4l2ctl(webcam.path, "--stream-mmap --stream-count=2"), /busy/);
    assert.ok(await hasWidth(1280)((await viewer.next(isPlaceholder)).jpeg));
    await viewer.next(isPlaceholder);
    await camera.release();
    await viewer.next(isPicture);

    // A descriptor that stays open keeps the old number in use.
    const before = webcam.path;
    await background(t, `sleep 600 <${before}`);
    await webcam.replug();
    assert.notEqual(webcam.path, before);
    await viewer.next(isPlaceholder);
    await exec(`chmod 660 ${webcam.path}`);
    await viewer.next(isPicture);
    assert.doesNotMatch(await agent.output(), /internal error/);
  });
}, 300);
