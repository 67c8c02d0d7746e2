import { assert, failure, suite, until } from "../support/suite.ts";
import {
  background,
  DESK,
  exec,
  open,
  sharedAgent,
  sharedWebcam,
  startAgent,
  streamer,
  VIVID,
  v4l2ctl,
} from "./lab/lab.ts";

suite("beside other programs", (test) => {
  test("after a write, even while it watches, another program can configure and stream", async (t) => {
    const path = await sharedWebcam(DESK);
    const camera = await open(t, path);
    await camera.watch(() => {});
    await camera.apply({ width: 640, height: 480, fps: 15 });
    await camera.setParm({ capture: { readbuffers: 0 } });
    await v4l2ctl(path, "-v width=320,height=240 -p 24 --stream-mmap --stream-count=2");
    assert.equal((await camera.getFrameRate()).fps, 24);
    await until(() => camera.current.frameRate.fps === 24);
  });

  test("with nobody watching, the agent has no descriptor open", async (t) => {
    const camera = await open(t, await sharedWebcam(DESK));
    const listener = () => {};
    await camera.watch(listener);
    const agent = await sharedAgent();
    assert.ok((await agent.descriptors()).includes(camera.info.path));
    camera.off("change", listener);
    await camera.getParm();
    await until(async () => (await agent.descriptors()).length === 0);
  });

  test("while another program streams, the error names it, and controls still work", async (t) => {
    const path = await sharedWebcam(DESK);
    const { pid } = await streamer(t, path);
    const camera = await open(t, path);
    for (const write of [() => camera.setFrameRate(15), () => camera.setFormat({ width: 640, height: 480 })]) {
      const { code, errno, restored, message } = await failure(write());
      assert.deepEqual({ code, errno, restored }, { code: "BUSY", errno: "EBUSY", restored: true });
      assert.match(message, new RegExp(`held by v4l2-ctl \\(pid ${pid}\\)`));
    }
    const settings = await camera.settings();
    assert.equal((await camera.apply({ ...settings, controls: { gain: 40 } })).exact, true);
    assert.match(await v4l2ctl(path, "-C gain"), /: 40/);
  });

  test("a program that only holds the device's priority is named too", async (t) => {
    const holder = await background(t, `v4l2-ctl -d ${VIVID.capture} --set-priority 3 --sleep 600`);
    await until(async () => /3/.test(await v4l2ctl(VIVID.capture, "--get-priority")));
    const error = await failure((await open(t, VIVID.capture)).setControl("contrast", 77));
    assert.match(error.message, new RegExp(`EBUSY.*pid ${holder.pid}`));
  });

  test("a symlink opens its camera; a metadata node, a file and another device do not open", async (t) => {
    const path = await sharedWebcam(DESK);
    await exec(`ln -sf ${path} /run/front; touch /dev/video63`);
    t.after(() => exec("rm /dev/video63"));
    const host = await (await sharedAgent()).connect(t);
    const { info } = await host.open("/run/front");
    assert.equal(info.path, path);
    const metadata = (await host.devices()).find(({ bus, kind }) => bus === info.bus && kind === "metadata");
    assert.match((await failure(host.open(metadata.path))).message, new RegExp(`metadata.* is at ${path}\\.`));
    assert.match((await failure(host.open("/dev/video63"))).message, /regular file/);
    assert.equal((await failure(host.open("/dev/null"))).code, "NOT_FOUND");
  });

  test("--device serves a camera whose symlink appears after it, and no other", async (t) => {
    const path = await sharedWebcam(DESK);
    const host = await (await startAgent(t, { flags: "--device /run/later" })).connect(t);
    assert.deepEqual(await host.devices(), []);
    await exec(`ln -s ${path} /run/later`);
    assert.deepEqual(
      (await host.devices()).map((device) => device.path),
      [path],
    );
  });

  test("a user outside the video group is told so, and gets the camera once permitted", async (t) => {
    await exec("mkdir -m 777 /run/nobody; mkdir -p /run/project; mount --bind . /run/project");
    const prefix = "cd /run/project; setpriv --reuid=65534 --regid=65534 --clear-groups";
    const host = await (await startAgent(t, { prefix, stateDir: "/run/nobody" })).connect(t);
    const { name, problem } = (await host.devices()).find(({ path }) => path === VIVID.capture);
    assert.deepEqual([name, problem.code, problem.errno], ["vivid-000-vid-cap", "PERMISSION_DENIED", "EACCES"]);
    assert.match(problem.message, /usermod -aG video/);
    await exec(`chmod 666 ${VIVID.capture}`);
    assert.equal((await host.open(VIVID.capture)).info.kind, "camera");
  });
}, 180);
