import { intercepted, refuse, simulate, webcam } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

function plantedBug() {
  throw new TypeError("a planted bug");
}

const stacksIn = (log) => log.filter((line) => /^internal error: TypeError: a planted bug.*at plantedBug /.test(line));
const buggyWebcam = (ioctl = "VIDIOC_S_EXT_CTRLS") => intercepted(webcam(), (name) => name === ioctl && plantedBug());

suite("internal errors", (test) => {
  test("an apply logs the original stack, and does not send it to the client", async (t) => {
    const { open, log } = await simulate(t, [buggyWebcam()]);
    const error = await failure((await open()).apply({ controls: { gain: 5 } }));
    assert.deepEqual([error.code, error.setting, error.cause], ["INTERNAL", "gain", undefined]);
    assert.equal(stacksIn(log).length, 1);
  });

  test("a partial apply logs the stack, and its log line names what failed", async (t) => {
    const { open, log } = await simulate(t, [buggyWebcam()]);
    const { failed } = await (await open()).apply({ controls: { gain: 5 } }, { partial: true });
    assert.deepEqual(failed, [{ code: "INTERNAL", message: "a planted bug", setting: "gain" }]);
    assert.equal(stacksIn(log).length, 1);
    assert.match(log.join("\n"), /changed .*, except: gain: a planted bug/);
  });

  test("a partial dry run logs the stack", async (t) => {
    const { open, log } = await simulate(t, [buggyWebcam("VIDIOC_TRY_EXT_CTRLS")]);
    await (await open()).apply({ controls: { gain: 5 } }, { partial: true, dryRun: true });
    assert.equal(stacksIn(log).length, 1);
  });

  test("a reset logs the stack", async (t) => {
    const { open, log } = await simulate(t, [buggyWebcam()]);
    await (await open()).resetControls();
    assert.ok(stacksIn(log).length > 0);
  });

  test("the restoring of a default profile logs the stack", async (t) => {
    const first = await simulate(t, [webcam()]);
    const camera = await first.open();
    await camera.profiles.save("dim", { controls: { gain: 5 } });
    await camera.profiles.setDefault("dim");
    await first.agent.close();
    const { log } = await simulate(t, [buggyWebcam()], { stateDir: first.stateDir });
    await until(() => log.some((line) => line.startsWith("restored profile")));
    assert.equal(stacksIn(log).length, 1);
  });

  test("a bug in a rollback is logged, and the client still gets the driver's refusal", async (t) => {
    let formatWrites = 0;
    const device = intercepted(webcam(), (name) => {
      if (name === "VIDIOC_S_EXT_CTRLS") refuse("EIO");
      if (name === "VIDIOC_S_FMT" && formatWrites++) plantedBug();
    });
    const { open, log } = await simulate(t, [device]);
    const settings = { format: "MJPG", width: 1280, height: 720, controls: { gain: 5 } };
    const { errno, restored } = await failure((await open()).apply(settings));
    assert.deepEqual([errno, restored], ["EIO", false]);
    assert.ok(stacksIn(log).length > 0);
  });

  test("a driver's refusal logs no stack", async (t) => {
    const device = intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && refuse("EIO"));
    const { open, log } = await simulate(t, [device]);
    const camera = await open();
    await failure(camera.apply({ controls: { gain: 5 } }));
    await camera.apply({ controls: { gain: 5 } }, { partial: true });
    assert.match(log.join("\n"), /except: gain: .*EIO/);
    assert.doesNotMatch(log.join("\n"), /internal error/);
  });
});
