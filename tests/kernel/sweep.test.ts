import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cliFor } from "../support/commands.ts";
import { run } from "../support/process.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";
import { DESK, open, plug, sharedAgent, TOKEN, v4l2ctl, vivid } from "./lab/lab.ts";

const meanLuma = (yuyv) => yuyv.reduce((sum, byte, at) => (at % 2 ? sum : sum + byte), 0) / (yuyv.length / 2);

suite("scripting a lab on real drivers", (test) => {
  test("on uvcvideo, each frame of sweep.py is brighter than the last, and the camera is restored", async (t) => {
    const { path } = await plug(t, { ...DESK, exposes: true });
    const camera = await open(t, path);
    const { granted } = await camera.apply({ format: "YUYV", width: 320, height: 240 });
    const [before, out] = [await v4l2ctl(path, "-l"), scratchFolder(t)];
    const url = (await sharedAgent()).url;
    const args = ["--url", url, "--token", TOKEN, "-d", path, "--steps", "4", "--max", "600", "--out", out];
    const { status, stderr } = await run(t, "python3", ["examples/sweep.py", ...args], {
      env: { no_proxy: "127.0.0.1" },
    });
    assert.equal(status, 0, stderr);
    const frames = readdirSync(out).map((name) => readFileSync(join(out, name)));
    assert.deepEqual(
      frames.map(({ length }) => length),
      Array(4).fill(granted.width * granted.height * 2),
    );
    const lumas = frames.map(meanLuma);
    assert.ok(
      lumas.every((luma, step) => step === 0 || luma > lumas[step - 1] + 5),
      `${lumas}`,
    );
    assert.deepEqual([await v4l2ctl(path, "-l"), (await camera.state()).lease], [before, null]);
  });

  test("--each changes and reserves two drivers' cameras for a named person, and the history says who did", async (t) => {
    const paths = [(await plug(t, DESK)).path, await vivid()];
    const { url } = await sharedAgent();
    const main = cliFor(t, url, TOKEN);
    const { token } = await main.json(`--create-token ada --each ${paths}`);
    try {
      assert.equal((await cliFor(t, url, token.token)("--each all --reserve 5m -c brightness=99")).status, 0);
      for (const path of paths) assert.match(await v4l2ctl(path, "-C brightness"), /brightness: 99/);
      const { results } = await main.json(`--each ${paths} -c brightness=1 --history`);
      const seen = results.map(({ errors, history }) => [
        errors[0].code,
        history.findLast(({ setting }) => setting === "brightness").by,
      ]);
      assert.deepEqual(seen, Array(2).fill(["LEASED", "ada"]));
    } finally {
      await main("--revoke-token ada");
    }
  });
}, 180);
