import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blocksOf } from "../support/docs.ts";
import { eventsOf, served } from "../support/http.ts";
import { reservedPorts } from "../support/ports.ts";
import { start } from "../support/process.ts";
import { TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";
import { which } from "../support/tools.ts";

async function sweeper(t) {
  const lab = await served(t);
  const { token } = await (await lab.connect()).tokens.create({ name: "student", role: "control" });
  const out = scratchFolder(t);
  const args = ["examples/sweep.py", "--url", `${lab.url}#token=${token}`, "--out", out, "--max", "300"];
  await lab.camera.apply({ format: "YUYV", width: 640, height: 480 });
  const read = async () => [(await lab.camera.controls()).map(({ value }) => value), (await lab.camera.state()).lease];
  const sweep = (...more) => start(t, "python3", [...args, ...more], { env: { no_proxy: "127.0.0.1" } });
  return { ...lab, token, out, read, sweep, before: await read() };
}

suite("scripts in other languages", (test) => {
  test("sweep.py saves a frame for each step, and leaves the camera and an earlier lease as they were", async (t) => {
    const { sweep, out, read, before, ask, token } = await sweeper(t);
    const { status, stderr } = await sweep("--min", "3", "--steps", "3").ended;
    assert.deepEqual([status, stderr, await read()], [0, "", before]);
    assert.deepEqual(
      readdirSync(out).map((name) => [name, statSync(join(out, name)).size]),
      [3, 30, 300].map((value, step) => [`0${step + 1}-exposure-${value}-640x480.yuyv`, 640 * 480 * 2]),
    );
    const { json: earlier } = await ask("PUT ~/lease", { seconds: 3600, name: "thesis" }, { token });
    await sweep("--steps", "1").ended;
    const [, { name, expires }] = await read();
    assert.ok(name === "thesis" && Math.abs(expires - earlier.expires) < 30_000);
  });

  test("sweep.py restores and releases after Ctrl-C and after an error, and respects another's lease", async (t) => {
    const { sweep, out, read, before, camera } = await sweeper(t);
    const running = sweep("--steps", "1000");
    await running.printed(/saved/);
    assert.equal((await read())[1].person, "student");
    running.child.kill("SIGINT");
    assert.deepEqual([(await running.ended).status, await read()], [130, before]);

    mkdirSync(join(out, "01-exposure-10-640x480.yuyv"));
    const failed = await sweep("--min", "10").ended;
    assert.deepEqual([failed.status, await read()], [1, before]);
    assert.match(failed.stderr, /^sweep.py: .*Is a directory/);

    await camera.lease("teacher");
    assert.match((await sweep().ended).stderr, /^sweep.py: "teacher" has leased/);
  });

  test("events and keep-alive comments pass through nginx with the documented configuration", async (t) => {
    const [{ camera, port: agentPort }, [port], folder] = [await served(t), await reservedPorts(1), scratchFolder(t)];
    const location = blocksOf("docs/guides/deployment.md", "nginx")[0].replace("8740", agentPort);
    const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${folder};`);
    const http = `access_log off; ${paths.join(" ")} server { listen 127.0.0.1:${port}; ${location} }`;
    const file = join(folder, "nginx.conf");
    writeFileSync(file, `daemon off; master_process off; pid ${folder}/pid; events {} http { ${http} }`);
    start(t, which("nginx"), ["-e", "stderr", "-c", file]);
    const url = `http://127.0.0.1:${port}/camera`;
    await until(async () => (await fetch(`${url}/healthz`)).ok);
    const { events, comments } = await eventsOf(t, `${url}/devices/${camera.info.id}/events?token=${TOKEN}`);
    await camera.setControl("brightness", 9);
    await until(() => events.some(({ event, data }) => event === "change" && data.controls?.[0].value === 9));
    await until(() => comments.includes(": keep-alive"), 30);
  });
}, 60);
