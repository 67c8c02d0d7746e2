// The machine around the agent: its output, its clock and its state folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadTwinPorts } from "#built/agent/state/twins";
import { connect } from "#built/client/index";
import { steppingClock } from "../support/clock.ts";
import { AGENT, agentProcess, CLI } from "../support/commands.ts";
import { reservedPorts } from "../support/ports.ts";
import { start } from "../support/process.ts";
import { DEMO, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";

async function cameraAt(t, url, name?) {
  const host = await connect(url, { token: TOKEN, reconnect: false, name });
  t.after(() => host.close());
  return host.open(DEMO.webcam);
}

const OUTPUTS = {
  "a full disk": [() => openSync("/dev/full", "w"), () => {}],
  "a reader that has left": [() => "pipe", (stream) => stream.destroy()],
  "a reader that has stopped": [() => "pipe", (stream) => stream.pause()],
};

suite("the host", (test) => {
  for (const [name, [make, spoil]] of Object.entries(OUTPUTS)) {
    test(`with its output on ${name}, the agent serves on, and stops cleanly`, async (t) => {
      const [port] = await reservedPorts(1);
      const flags = ["--demo", "--port", port, "--token", TOKEN, "--state-dir", scratchFolder(t)];
      const child = spawn(process.execPath, [AGENT, ...flags], { stdio: ["ignore", make(), make()] });
      t.after(() => child.kill("SIGKILL"));
      for (const stream of [child.stdout, child.stderr]) spoil(stream);
      const url = `http://127.0.0.1:${port}/`;
      // A snapshot starts a worker, and Node pipes that to both streams.
      await (await until(() => cameraAt(t, url))).snapshot({ skip: 0 });
      // More than a pipe holds.
      for (let client = 0; client < 8; client++) {
        const camera = await cameraAt(t, url, `client ${client}`);
        for (let line = 0; line < 50; line++) await failure(camera.setControl("gain", "x".repeat(1000)));
        assert.equal((await camera.setControl("gain", client)).exact, true);
      }
      child.kill("SIGTERM");
      assert.deepEqual(await once(child, "exit"), [0, null]);
    });
  }

  test("a log function that throws or rejects fails no change", async (t) => {
    for (const log of [() => assert.fail("broken"), () => Promise.reject(new Error("broken"))])
      assert.equal((await (await (await simulate(t, undefined, { log })).open()).setControl("gain", 3)).exact, true);
  });

  test("the command does its work when notes cannot be shown, and says so when results cannot", async (t) => {
    const { url, open } = await simulate(t);
    const cli = (line) =>
      start(t, "sh", ["-c", `"$0" ${CLI} --url ${url} --token ${TOKEN} ${line}`, process.execPath]).ended;
    assert.equal((await cli("-v 1280x720 -p 30 -c gain=9 2>/dev/full")).status, 0);
    assert.equal((await (await open()).settings()).controls.gain, 9);
    const { status, stderr } = await cli("--all >/dev/full");
    assert.equal(status, 1);
    assert.match(stderr, /^v4l2-remote: Cannot write to standard output: ENOSPC.*\n$/);
  });

  test("a step of the clock changes neither a lock-out nor a lease", async (t) => {
    const step = steppingClock(t);
    const { url, open } = await simulate(t);
    const [holder, other] = [await open(), await open()];
    await holder.lease("holder", { seconds: 100 });
    for (let attempt = 0; attempt < 20; attempt++) await fetch(`${url}metrics?token=wrong`);
    for (const hours of [-1, 3]) {
      step(hours);
      assert.match(await (await fetch(`${url}metrics?token=wrong`)).text(), /Try again in ([1-5]?\d|60) s/);
      assert.match((await failure(other.setControl("gain", 1))).message, /for another ([4-9]\d|100) s/);
      const left = (await other.state()).lease.expires - Date.now();
      assert.ok(left > 40_000 && left <= 101_000, `${left}`);
    }
  });

  test("two agents on one state folder keep every acknowledged profile, while one is killed and started again", async (t) => {
    const stateDir = scratchFolder(t);
    const launch = () => agentProcess(t, ["--token", TOKEN], { stateDir });
    const agents = await Promise.all([launch(), launch()]);
    const saved = [];
    async function saveMany({ url }, prefix, count) {
      const { profiles } = await cameraAt(t, url);
      const save = (name) => profiles.save(name, { fps: 15 }).then(() => saved.push(name));
      return Promise.allSettled(Array.from({ length: count }, (_, index) => save(`${prefix}${index}`)));
    }
    await Promise.all(agents.map((agent, index) => saveMany(agent, "ab"[index], 20)));
    assert.equal(saved.length, 40);

    const [, survivors] = await Promise.all([
      saveMany(agents[0], "c", 12),
      saveMany(agents[1], "d", 12),
      until(() => saved.some((name) => name.startsWith("c"))).then(() => agents[0].child.kill("SIGKILL")),
    ]);
    assert.deepEqual(
      survivors.filter(({ reason }) => reason),
      [],
    );
    agents[1].child.kill("SIGKILL");
    await Promise.all(agents.map(({ ended }) => ended));
    const kept = (await (await cameraAt(t, (await launch()).url)).profiles.list()).map(({ name }) => name);
    assert.deepEqual(
      [saved.filter((name) => !kept.includes(name)), readdirSync(join(stateDir, "profiles")).length],
      [[], 1],
    );
  });

  test("each restores a default that the other has saved, and keeps the other's twins", async (t) => {
    const first = await simulate(t, [webcam()]);
    const { stateDir } = first;
    const second = await simulate(t, [], { stateDir });
    const { profiles } = await first.open();
    await profiles.save("day", { controls: { gain: 42 } });
    await profiles.setDefault("day");
    second.kernel.plug(webcam());
    assert.equal((await (await until(() => second.open())).settings()).controls.gain, 42);

    const twins = await Promise.all([1, 2].map(() => loadTwinPorts(stateDir, assert.fail)));
    for (const [index, each] of twins.entries()) each.set(`camera ${index}`, `1-${index}`);
    await Promise.all(twins.map((each) => each.stored()));
    assert.deepEqual(JSON.parse(readFileSync(join(stateDir, "twins.json"), "utf8")).ports, {
      "camera 0": "1-0",
      "camera 1": "1-1",
    });
  });
}, 120);
