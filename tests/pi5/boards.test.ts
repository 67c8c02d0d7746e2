// The boards themselves, with no agent, so that a fault of theirs is not taken for one of the product's.
import { exec, v4l2ctl } from "../kernel/lab/lab.ts";
import { loadBoard, setSignal } from "../kernel/lab/pi5.ts";
import { assert, suite } from "../support/suite.ts";

suite("the boards on Linux 6.12", (test) => {
  test("each Pi 5 has its source and the receiver's eight nodes", async () => {
    assert.match(await exec("uname -r"), /^6\.12\./);
    for (const name of ["pi5_model", "pi5_imx219", "pi5_tc358743"]) {
      const { paths, source } = await loadBoard(name);
      assert.equal(Object.values(paths).filter((path) => path.startsWith("/dev/video")).length, 8, name);
      assert.match(source, /^\/dev\/v4l-subdev/, name);
    }
  });

  test("the bridge's driver detects the signal", async () => {
    const { source } = await loadBoard("pi5_tc358743");
    for (const signal of ["1920x1080", "1280x720"]) {
      await setSignal(signal);
      assert.match(await v4l2ctl(source, "--query-dv-timings"), new RegExp(`width: ${signal.split("x")[0]}`));
    }
  });
}, 300);
