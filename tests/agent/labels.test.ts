import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEMO, simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";

suite("labels", (test) => {
  test("a label is announced, names the camera everywhere, and survives a restart", async (t) => {
    const { connect, open, url, agent, stateDir } = await simulate(t);
    const [camera, observer] = [await open(DEMO.webcam, { name: "Ann" }), await connect()];
    const [events, lists] = [[], []];
    observer.on("devices", (list) => lists.push(list));
    const watched = await observer.open(DEMO.webcam);
    await watched.watch(({ device, by }) => device && events.push([device.label, by]));
    const { id, label } = await camera.rename(" Düse 1 ");
    await until(() => lists.at(-1)?.some((each) => each.label === "Düse 1") && events.length);
    assert.deepEqual(
      [label, camera.info.label, watched.info.label, events],
      [label, label, label, [["Düse 1", "Ann"]]],
    );
    assert.equal((await open("DÜSE 1")).info.id, id);
    const address = new URL(`devices/${encodeURIComponent(label)}/snapshot.jpg?token=${TOKEN}`, url);
    assert.equal((await fetch(address)).headers.get("content-type"), "image/jpeg");
    const stored = JSON.parse(readFileSync(join(stateDir, "cameras.json"), "utf8"));
    assert.deepEqual(stored, { version: 1, cameras: { [id]: { label } } });
    await agent.close();

    const next = await simulate(t, undefined, { stateDir, devices: [label], restartHook: { [label]: "/bin/true" } });
    const again = await next.open(label);
    assert.deepEqual([again.info.label, (await again.state()).hasRestartHook], [label, true]);
    assert.equal((await again.rename("")).label, undefined);
    assert.deepEqual(
      (await next.agent.devices()).map((each) => each.id),
      [id],
    );
    assert.equal((await failure(next.open(label))).code, "NOT_FOUND");
    assert.deepEqual(
      (await again.history()).map((entry) => [entry.setting, entry.old, entry.new]),
      [["label", label, null]],
    );
  });

  test("a label that could mean something else is refused", async (t) => {
    const { open } = await simulate(t);
    const [camera, other] = [await open(), await open(DEMO.grabber)];
    const results = await Promise.allSettled([other.rename("Bed"), camera.rename("BED")]);
    assert.deepEqual(
      results.map(({ reason }) => reason?.code),
      [undefined, "EXISTS"],
    );
    const { id, bus } = other.info;
    for (const label of [
      id.toUpperCase(),
      bus,
      "/dev/video0",
      "..",
      "2",
      "a,b",
      "a=b",
      "All",
      "-d",
      "a\nb",
      "x".repeat(999),
    ])
      assert.equal((await failure(camera.rename(label))).code, "INVALID_ARGUMENT", label);
    assert.equal((await other.rename("bed")).label, "bed");
    assert.equal((await camera.rename("constructor")).label, "constructor");
  });

  test("it needs control and the lease, and tells a token for some cameras nothing of the others", async (t) => {
    const { connect, open } = await simulate(t);
    const [main, camera] = [await connect(), await open()];
    await camera.rename("Nozzle");
    await (await open(DEMO.grabber)).rename("Secret");
    assert.equal((await failure((await open("Nozzle", { token: VIEW_TOKEN })).rename("x"))).code, "READ_ONLY");
    const { token } = await main.tokens.create({ name: "Ann", role: "control", devices: ["nozzle"] });
    const own = await open("Nozzle", { token });
    for (const call of [(name) => own.rename(name), (name) => open(name, { token })]) {
      const [taken, free] = [await failure(call("Secret")), await failure(call("Unused"))];
      assert.deepEqual([taken.code, taken.message], [free.code, free.message.replace("Unused", "Secret")]);
    }
    await own.lease();
    assert.equal((await failure(camera.rename("x"))).code, "LEASED");
  });

  test("a newer agent's fields are kept, and a damaged file is left alone", async (t) => {
    const stateDir = scratchFolder(t);
    const path = join(stateDir, "cameras.json");
    const camera = await (await simulate(t, undefined, { stateDir })).open();
    const { id } = camera.info;
    writeFileSync(path, JSON.stringify({ version: 1, cameras: { [id]: { later: 90 } } }));
    await camera.rename("A");
    assert.deepEqual(JSON.parse(readFileSync(path, "utf8")).cameras[id], { later: 90, label: "A" });
    writeFileSync(path, "{");
    assert.equal((await failure(camera.rename("B"))).code, "STORAGE");
    assert.deepEqual([readFileSync(path, "utf8"), camera.info.label], ["{", "A"]);
  });
});
