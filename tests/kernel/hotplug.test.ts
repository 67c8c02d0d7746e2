import { assert, failure, suite, until } from "../support/suite.ts";
import { background, DESK, plug, sharedAgent, v4l2ctl } from "./lab/lab.ts";

suite("plugging, and cameras that misbehave", (test) => {
  test("a camera that returns under another number keeps its id and its handle", async (t) => {
    const host = await (await sharedAgent()).connect(t);
    const webcam = await plug(t, DESK);
    const camera = await host.open(webcam.path);
    const [{ id, path }, presence, lists] = [camera.info, [], []];
    host.on("devices", (devices) => lists.push(devices.some((device) => device.id === id)));
    await camera.watch(({ present }) => present !== undefined && presence.push(present));
    // An open descriptor keeps the old number taken.
    await background(t, `sleep 600 3<${path}`);
    await webcam.unplug();
    await until(() => lists.at(-1) === false);
    assert.equal((await failure(camera.getParm())).code, "DEVICE_GONE");
    const returned = await plug(t, { ...DESK, port: 5 });
    await until(() => presence.length === 2 && lists.at(-1));
    assert.notEqual(returned.path, path);
    assert.deepEqual([presence, camera.info.id, camera.info.path], [[false, true], id, returned.path]);
    await camera.setFrameRate(24);
    assert.match(await v4l2ctl(returned.path, "-P"), /24\.000/);
  });

  test("twins with one serial or none get distinct ids, which survive coming back in the other order", async (t) => {
    const host = await (await sharedAgent()).connect(t);
    const idOf = async ({ path }) => (await host.open(path)).info.id;
    const profiles = [
      { serial: "TWIN", port: 6 },
      { serial: "TWIN", port: 7 },
      { serial: null, port: 8 },
      { serial: null, port: 9 },
    ].map((own) => ({ ...DESK, ...own }));
    const webcams = await Promise.all(profiles.map((profile) => plug(t, profile)));
    const ids = await Promise.all(webcams.map(idOf));
    assert.equal(new Set(ids).size, 4);
    for (const webcam of webcams) await webcam.unplug();
    for (const index of [3, 1, 0]) assert.equal(await idOf(await plug(t, profiles[index])), ids[index]);
  });

  test("a broken control keeps its error, and those after it are listed", async (t) => {
    const { path } = await plug(t, { ...DESK, broken: "contrast" });
    const camera = await (await (await sharedAgent()).connect(t)).open(path);
    const { controls } = await camera.watch(() => {});
    assert.deepEqual(
      [controls.length, controls.filter(({ error }) => error).map(({ name }) => name)],
      [11, ["contrast"]],
    );
    assert.equal((await camera.apply({ width: 640, height: 480, controls: { gain: 5 } })).exact, true);
  });

  test("a camera that fails a write midway is put back", async (t) => {
    const { path } = await plug(t, { ...DESK, refusesWrites: "gain", delayMs: 80 });
    const camera = await (await (await sharedAgent()).connect(t)).open(path);
    const before = await v4l2ctl(path, "-V -P -l");
    const { setting, restored } = await failure(
      camera.apply({ format: "MJPG", fps: 15, controls: { brightness: 1, gain: 5 } }),
    );
    assert.deepEqual([setting, restored, await v4l2ctl(path, "-V -P -l")], ["gain", true, before]);
    const dragged = await Promise.all(Array.from({ length: 100 }, (_, step) => camera.setControl("contrast", step)));
    assert.ok(new Set(dragged.map(({ value }) => value)).size < 50);
    assert.match(await v4l2ctl(path, "-C contrast"), /: 99/);
  });

  test("eight hung webcams hold up neither a ninth nor the list, time out clearly, and work when freed", async (t) => {
    const host = await (await sharedAgent()).connect(t);
    const webcams = await Promise.all(
      Array.from({ length: 9 }, (_, index) => plug(t, { ...DESK, serial: `H${index}` })),
    );
    const [ninth, ...hung] = await Promise.all(webcams.map(({ path }) => host.open(path)));
    for (const webcam of webcams.slice(1)) await webcam.signal("STOP");
    const errors = await Promise.all(hung.map((camera) => failure(camera.setFrameRate(15))));
    for (const { code, message } of errors)
      assert.match(`${code} ${message}`, /^TIMEOUT \/dev\/video\d+ has not answered/);
    // They are still hung, so whatever answers now has not waited for them.
    assert.equal((await ninth.setFrameRate(15)).exact, true);
    const listed = (await host.devices()).map(({ id }) => id);
    assert.ok(hung.every(({ info }) => listed.includes(info.id)));
    assert.match((await failure(hung[0].getParm())).message, /stuck in an earlier call/);
    for (const webcam of webcams.slice(1)) await webcam.signal("CONT");
    for (const camera of hung) await until(async () => (await camera.setFrameRate(24)).exact, 60);
    assert.match(await v4l2ctl(webcams[8].path, "-P"), /24\.000/);
  });
}, 300);
