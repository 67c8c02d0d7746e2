import { assert, sleep, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";
import { open, streamer, v4l2ctl, vivid } from "./lab/lab.ts";

/** Entries of vivid's dv_timings menu. */
const MENU = { "640x480p59.94": 0, "720x480p59.94": 2, "720x576p50": 4 };

async function onHdmi(t) {
  const path = await vivid();
  const ctl = (args) => v4l2ctl(path, args);
  const send = (name) => ctl(`-c dv_timings_signal_mode=4,dv_timings=${MENU[name]}`);
  await ctl("-i 3");
  await send("640x480p59.94");
  await ctl("--set-dv-bt-timings query");
  t.after(() => ctl("-c dv_timings_signal_mode=0,percentage_of_dropped_buffers=0"));
  const camera = await open(t, path);
  const height = async () => Number(/Active height: (\d+)/.exec(await ctl("--get-dv-timings"))[1]);
  return { path, ctl, send, camera, height };
}

suite("a changing HDMI signal on vivid", (test) => {
  test("the agent's stream follows it at its start and while it runs, with nobody watching", async (t) => {
    const { ctl, send, camera, height } = await onHdmi(t);
    // Drawing and converting every frame would take all of the guest's core.
    await ctl("-c percentage_of_dropped_buffers=80");
    await send("720x480p59.94");
    await camera.lease("test");
    t.after(() => camera.release());
    const viewer = viewing(t, camera, { fps: 1 });
    assert.equal((await Promise.race([viewer.more(), viewer.ended.then(assert.fail)])).width, 720);
    await send("720x576p50");
    await until(() => viewer.frames.at(-1).height === 576, 90);
    assert.equal(await height(), 576);
    assert.equal((await camera.history()).findLast(({ setting }) => setting === "timings").by, "the signal");
    // Some receivers end the stream with an error at a source change.
    await ctl(`-c dv_timings=${MENU["640x480p59.94"]},inject_fatal_streaming_error=1`);
    await until(() => viewer.frames.at(-1).width === 640, 90);
    await viewer.stop();
  });

  test("with following off the timings stay, and a silence names the signal", async (t) => {
    const { ctl, send, camera, height } = await onHdmi(t);
    await camera.watch(() => {});
    await camera.followSignal(false);
    assert.equal(camera.current.followsSignal, false);
    const viewer = viewing(t, camera, { width: 80 });
    await viewer.more();
    await send("720x576p50");
    await ctl("-c percentage_of_dropped_buffers=100");
    await until(() => viewer.story().endsWith("no-signal"));
    assert.match(viewer.states.at(-1).reason, /is set to 640x480p59.94, but its signal is 720x576p50/);
    assert.deepEqual([camera.current.signal.differs, await height()], [true, 480]);
    await ctl("-c percentage_of_dropped_buffers=0");
    await camera.followSignal(true);
    await until(() => camera.current.format.height === 576 && viewer.story().endsWith("running"));
    assert.equal(camera.current.signal.differs, false);
  });

  test("with no stream, or beside another program's, watchers are only told", async (t) => {
    const { path, ctl, send, camera, height } = await onHdmi(t);
    await camera.watch(() => {});
    for (const [mode, status] of ["none", "unstable", "out-of-range"].entries()) {
      await ctl(`-c dv_timings_signal_mode=${mode + 1}`);
      await until(() => camera.current.signal.status === status);
    }
    await send("720x576p50");
    await until(() => camera.current.signal.timings?.name === "720x576p50");
    await send("640x480p59.94");
    const other = await streamer(t, path);
    // v4l2-ctl would follow the change itself.
    await other.signal("STOP");
    await send("720x576p50");
    await until(() => camera.current.streamer && camera.current.signal.differs);
    await assert.rejects(camera.snapshot(), { code: "BUSY" });
    await sleep(1000);
    assert.equal(await height(), 480);
    await other.stop();
    await camera.apply({ timings: camera.current.signal.timings.bt });
    assert.deepEqual([camera.current.signal.differs, await height()], [false, 576]);
    await camera.apply({ input: 0 });
    assert.equal(camera.current.signal, null);
  });
}, 180);
