import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../support/process.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";
import { DESK, open, plug, sharedAgent, TOKEN, v4l2ctl } from "./lab/lab.ts";

const meanLuma = (yuyv) => yuyv.reduce((sum, byte, at) => (at % 2 ? sum : sum + byte), 0) / (yuyv.length / 2);

suite("examples/sweep.py on uvcvideo", (test) => {
  test("each step's frame is brighter than the last, and the camera is restored", async (t) => {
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
}, 180);
