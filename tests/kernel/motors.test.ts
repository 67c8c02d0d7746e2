import { cliFor } from "../support/commands.ts";
import { rawClient } from "../support/raw-client.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { exec, open, sharedAgent, startAgent, TOKEN, v4l2ctl } from "./lab/lab.ts";
import { headOf, motorWebcam, moves, untilHeadAt } from "./lab/motors.ts";
import { loggedWebcam } from "./lab/traffic.ts";

const AIM = { pan_absolute: 180_000, tilt_absolute: 72_000 };
const TILT_ABSOLUTE = 0x9a0909;
/** A camera that reads as moving while it is at rest, and whose zoom can be told to stop. */
const RESTLESS = {
  travelMs: 500,
  limits: {
    panTiltSpeed: [
      [0, 1, 0, 1],
      [0, 1, 0, 1],
      [0, 1, 0, 1],
      [1, 1, 1, 1],
    ],
    zoomSpeed: [
      [0, 0, 0],
      [0, 0, 7],
      [0, 0, 1],
      [1, 0, 3],
    ],
  },
};

/** Collects a webcam's writes until the last is this one. */
async function writesUntil(webcam, last) {
  const writes = [];
  await until(async () => writes.push(...(await webcam.writes())) && writes.at(-1) === last);
  return writes;
}

suite("positions on uvcvideo", (test) => {
  test("pan and tilt reach the camera as one write, and are reported and watched on their way", async (t) => {
    const webcam = await motorWebcam();
    const camera = await open(t, webcam.path);
    const seen = [];
    await camera.watch(({ controls = [] }) => seen.push(...controls.filter(({ name }) => name === "pan_absolute")));
    const { exact, granted, moving } = await camera.apply({ controls: AIM }, { strict: true });
    assert.deepEqual([exact, granted.controls, moving], [true, AIM, Object.keys(AIM)]);
    assert.deepEqual([seen[0].kind, seen[0].partner, seen[0].movingTo], ["position", "tilt_absolute", 180_000]);
    assert.equal((await camera.settings()).controls.pan_absolute, 180_000);
    await until(() => seen.at(-1).value === 180_000 && seen.at(-1).movingTo === undefined);
    assert.ok(seen.some(({ value }) => value > 0 && value < 180_000));
    await untilHeadAt(webcam.path, 180_000, 72_000);
    assert.deepEqual(await webcam.writes(), ["panTilt 180000 72000"]);
  });

  test("a tilt by any route keeps the pan that is under way", async (t) => {
    const webcam = await motorWebcam();
    const [camera, other] = [await open(t, webcam.path), await open(t, webcam.path)];
    await camera.profiles.save("tilt", { controls: { tilt_absolute: 10_800 } });
    await camera.setControl("pan_absolute", 180_000);
    await other.setControl("tilt_absolute", 3600);
    await other.ioctl("VIDIOC_S_CTRL", { id: TILT_ABSOLUTE, value: 7200 });
    await other.profiles.apply("tilt");
    await other.resetControls(["tilt_absolute"]);
    assert.deepEqual(
      await webcam.writes(),
      [0, 3600, 7200, 10_800, 0].map((tilt) => `panTilt 180000 ${tilt}`),
    );
    await untilHeadAt(webcam.path, 180_000, 0);
  });

  test("another program's move is waited out, and never replaced by an old target of ours", async (t) => {
    const webcam = await motorWebcam();
    const camera = await open(t, webcam.path);
    await camera.setControl("pan_absolute", -36_000);
    await untilHeadAt(webcam.path, -36_000, 0);
    await sleep(1000);
    await v4l2ctl(webcam.path, "-c pan_absolute=324000");
    await camera.setControl("tilt_absolute", 72_000, { wait: true });
    assert.deepEqual(await headOf(webcam.path), [324_000, 72_000]);
  });

  test("a write that gives up on another program's long move leaves that move alone", async (t) => {
    const webcam = await loggedWebcam(t, { travelMs: 15_000 });
    const camera = await open(t, webcam.path);
    await v4l2ctl(webcam.path, "-c pan_absolute=360000,tilt_absolute=360000");
    const { code, restored, message } = await failure(camera.setControl("pan_absolute", 0));
    assert.deepEqual([code, restored, await webcam.writes()], ["NOT_READY", true, ["panTilt 360000 360000"]]);
    assert.match(message, /tilt_absolute is on a move.*Wait, or set both/);
  });

  test("a strict apply that fails moves nothing, and one that fails after a move sends the head back", async (t) => {
    const webcam = await motorWebcam();
    const camera = await open(t, webcam.path);
    for (const wrong of [{ brightness: 999 }, { zoom_absolute: 200, tilt_absolute: 100 }]) {
      const { code, restored } = await failure(camera.apply({ controls: { ...AIM, ...wrong } }, { strict: true }));
      assert.deepEqual([code, restored, moves(await webcam.writes())], ["ADJUSTED", true, []]);
    }
    const refusing = await loggedWebcam(t, { travelMs: 6000, refusesWrites: "panTiltSpeed" });
    const stubborn = await open(t, refusing.path);
    await stubborn.apply({ controls: { pan_absolute: -72_000, tilt_absolute: -36_000 } });
    const { setting, restored, message } = await failure(stubborn.apply({ controls: { ...AIM, pan_speed: 1 } }));
    assert.deepEqual([setting, restored], ["pan_speed", true]);
    assert.match(message, /as it was, once these have arrived: pan_absolute, tilt_absolute/);
    assert.deepEqual(await refusing.writes(), [
      "panTilt -72000 -36000",
      "panTilt 180000 72000",
      "panTilt -72000 -36000",
    ]);
  });

  test("a head that meets its limit is reported where it stopped", async (t) => {
    const { path } = await loggedWebcam(t, { travelMs: 500, stopsAt: 90_000 });
    const { exact, granted, adjusted, moving } = await (await open(t, path)).apply({ controls: AIM }, { wait: true });
    assert.deepEqual([exact, granted.controls, moving], [false, { ...AIM, pan_absolute: 90_000 }, undefined]);
    assert.match(adjusted[0].reason, /pan_absolute came to rest at 90000, not 180000/);
  });

  test("the command and a profile each drive the head there, and a snapshot does not stop it halfway", async (t) => {
    const webcam = await motorWebcam();
    const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
    const there = await cli(
      `-d ${webcam.path} -c pan_absolute=180000,tilt_absolute=72000 --strict --wait -C pan_absolute`,
    );
    assert.deepEqual([there.status, there.stdout, there.stderr], [0, "pan_absolute: 180000\n", ""]);
    const camera = await open(t, webcam.path);
    t.after(() => camera.profiles.setDefault(null));
    await cli(`-d ${webcam.path} -c focus_auto=0 --save-profile door --default-profile door`);
    assert.match((await cli(`-d ${webcam.path} -c pan_absolute=-180000`)).stderr, /on its way to -180000/);
    await camera.snapshot();
    assert.equal((await cli(`-d ${webcam.path} --wait -C pan_absolute`)).stdout, "pan_absolute: -180000\n");
    assert.deepEqual(moves(await webcam.writes()), ["panTilt 180000 72000", "panTilt -180000 72000"]);
    assert.equal((await camera.profiles.apply("door", { strict: true, wait: true })).exact, true);
    assert.deepEqual(await headOf(webcam.path), [180_000, 72_000]);
  });
}, 180);

suite("motion on uvcvideo", (test) => {
  test("reading, watching, saving, resetting, streaming and a failed change of mode move nothing", async (t) => {
    const webcam = await loggedWebcam(t, RESTLESS);
    await v4l2ctl(webcam.path, "-c pan_absolute=36000,zoom_absolute=200,gain=9");
    await untilHeadAt(webcam.path, 36_000, 0);
    await webcam.writes();
    const camera = await open(t, webcam.path);
    const { controls } = await camera.watch(() => {});
    assert.deepEqual(
      controls.filter(({ kind }) => kind === "motion").map(({ name, value }) => [name, value]),
      [
        ["zoom_continuous", 3],
        ["pan_speed", 1],
        ["tilt_speed", 1],
      ],
    );
    await camera.profiles.save("all");
    await camera.profiles.setDefault("all");
    assert.doesNotMatch(await camera.profiles.export("all"), /speed|zoom_continuous/);
    const { exact, skipped } = await camera.resetControls();
    assert.deepEqual([exact, skipped.map(({ setting }) => setting)], [true, ["pan_absolute", "zoom_absolute"]]);
    await camera.snapshot();
    await failure(camera.apply({ format: "MJPG", controls: { exposure_time_absolute: 9 } }));
    assert.deepEqual([moves(await webcam.writes()), await v4l2ctl(webcam.path, "-C gain")], [[], "gain: 0"]);
    // Nor does one speed start the other, which reads as running.
    await camera.setControl("pan_speed", -1);
    await camera.resetControls(["pan_speed", "zoom_continuous"]);
    assert.deepEqual((await webcam.writes()).sort(), [
      "panTiltSpeed -1 1 0 0",
      "panTiltSpeed 0 0 0 0",
      "zoomSpeed 0 0 0",
    ]);
  });

  test("a stored profile that holds speeds opens whole, and starts no motor", async (t) => {
    const webcam = await motorWebcam();
    const { id } = (await open(t, webcam.path)).info;
    const controls = {
      "0x00980900 brightness": 60,
      "0x009a0908 pan_absolute": 36_000,
      "0x009a090f zoom_continuous": 1,
      "0x009a0920 pan_speed": 1,
    };
    const stored = { version: 1, camera: id, default: "old", profiles: [{ name: "old", settings: { controls } }] };
    await exec(`mkdir -p /run/old/profiles; echo '${JSON.stringify(stored)}' >/run/old/profiles/${id}.json`);
    const agent = await startAgent(t, { stateDir: "/run/old" });
    await agent.printed(/restored profile "old" on [\w-]+$/m);
    const { profiles } = await (await agent.connect(t)).open(webcam.path);
    assert.deepEqual(JSON.parse(await profiles.export("old")).settings, { controls });
    await profiles.import(await profiles.export("old"), { name: "copy" });
    const { exact, skipped } = await profiles.apply("copy", { strict: true, wait: true });
    assert.deepEqual([exact, skipped.map(({ setting }) => setting)], [true, ["zoom_continuous", "pan_speed"]]);
    assert.deepEqual([...new Set(moves(await webcam.writes()))], ["panTilt 36000 0"]);

    await (await (await agent.connect(t)).open(webcam.path)).move({ tilt_speed: 1 });
    await agent.stop("TERM");
    assert.deepEqual(await webcam.writes(), ["panTiltSpeed 0 0 1 1", "panTiltSpeed 0 0 0 0"]);
  });

  test("a held move lasts while it is renewed, and ends with a stop, a silent client or a lost one", async (t) => {
    const webcam = await motorWebcam();
    const agent = await sharedAgent();
    const host = await agent.connect(t);
    const camera = await host.open(webcam.path);
    await camera.move({ pan_speed: 1, tilt_speed: -1 });
    await sleep(3000);
    await camera.move({ tilt_speed: -1 });
    await camera.stopMove();
    assert.deepEqual(await webcam.writes(), ["panTiltSpeed 1 1 -1 1", "panTiltSpeed 0 0 -1 1", "panTiltSpeed 0 0 0 0"]);

    const silent = await rawClient(t, agent.url, TOKEN);
    const handle = await silent.open(webcam.path);
    await silent.request("move", { handle, speeds: { pan_speed: -1 } });
    assert.deepEqual(await writesUntil(webcam, "panTiltSpeed 0 0 0 0"), [
      "panTiltSpeed -1 1 0 0",
      "panTiltSpeed 0 0 0 0",
    ]);
    assert.equal((await silent.request("renewMove", { handle })).error.code, "CANCELLED");

    await camera.move({ pan_speed: 1 });
    host.close();
    assert.deepEqual(await writesUntil(webcam, "panTiltSpeed 0 0 0 0"), [
      "panTiltSpeed 1 1 0 0",
      "panTiltSpeed 0 0 0 0",
    ]);
  });

  test("a plain speed outlasts the command, as with v4l2-ctl", async (t) => {
    const webcam = await motorWebcam();
    const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
    for (const speed of ["pan_speed=1", "tilt_speed=-1"])
      assert.equal((await cli(`-d ${webcam.path} -c ${speed}`)).status, 0);
    await sleep(2500);
    assert.equal(await v4l2ctl(webcam.path, "-C pan_speed,tilt_speed"), "pan_speed: 1\ntilt_speed: -1");
    await cli(`-d ${webcam.path} -c pan_speed=0,tilt_speed=0`);
    assert.deepEqual(await webcam.writes(), ["panTiltSpeed 1 1 0 0", "panTiltSpeed 1 1 -1 1", "panTiltSpeed 0 0 0 0"]);
  });

  test("a zoom that uvcvideo would start when told to stop is neither held nor told", async (t) => {
    const webcam = await loggedWebcam(t, { travelMs: 500 });
    const camera = await open(t, webcam.path);
    for (const refused of [() => camera.move({ zoom_continuous: 1 }), () => camera.setControl("zoom_continuous", -1)])
      assert.equal((await failure(refused())).code, "UNSUPPORTED");
    assert.equal((await camera.resetControls(["zoom_continuous"])).exact, true);
    assert.deepEqual(await webcam.writes(), []);
    await v4l2ctl(webcam.path, "-c zoom_continuous=0");
    assert.deepEqual(await webcam.writes(), ["zoomSpeed 1 0 1"]);
  });
}, 180);
