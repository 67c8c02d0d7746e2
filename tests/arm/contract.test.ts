// The kernel tier's contract, with the package's agent and Debian's Node on an emulated ARM board.

import { DESK, exec, sharedAgent, sharedWebcam } from "../kernel/lab/lab.ts";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { assert, suite } from "../support/suite.ts";

process.env.LAB_BOARD ??= "armhf-on-arm64";

const EXPECTED = {
  arm64: ["aarch64", "lp64"],
  armhf: ["armv7l", "arm32-time64"],
  "armhf-on-arm64": ["aarch64", "arm32-time64"],
};

suite(`on ${process.env.LAB_BOARD}`, (test) => {
  test("the agent has the board's ABI, converts a picture, and saves a profile under its lock", async (t) => {
    const host = await (await sharedAgent()).connect(t);
    assert.deepEqual([await exec("uname -m"), host.abi], EXPECTED[process.env.LAB_BOARD]);
    const camera = await host.open(await sharedWebcam(DESK));
    assertColours(await barsIn(await camera.snapshot({ skip: 0 })), bars());
    assert.equal((await camera.profiles.save("kept")).length, 1);
  });

  test("a lock like libcamera's is seen, with its holder", async () => {
    const ask = `import(\\"/usr/lib/v4l2-remote/dist/agent/kernel/linux/media-lock.js\\").then((m) => console.log(m.lockHolder(\\"/run/locked\\").command))`;
    const hold = 'open F, ">", "/run/locked"; $lock = pack("s x62", 1); fcntl(F, 6, $lock) or die $!; system @ARGV';
    assert.equal(await exec(`perl -e '${hold}' node -e "${ask}"`), "perl");
  });
}, 600);

await import("../kernel/contract.test.ts");
