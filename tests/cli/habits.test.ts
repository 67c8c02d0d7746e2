import { explainRefusal } from "../../client/older-agent.ts";
import { cliFor } from "../support/commands.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, suite } from "../support/suite.ts";

const setUp = async (t) => cliFor(t, (await simulate(t)).url, TOKEN);

suite("v4l2-ctl's habits", (test) => {
  test("a fraction is cut with a note, unless the control takes text or --strict is given", async (t) => {
    const cli = await setUp(t);
    const { status, stdout, stderr } = await cli(
      "-c brightness=100.0,gain=.01,contrast=7.9 -C brightness,gain,contrast",
    );
    assert.deepEqual([status, stdout], [0, "brightness: 100\ngain: 0\ncontrast: 7\n"]);
    assert.match(stderr, /gain takes whole numbers, so \.01 is cut to 0/);
    assert.match((await cli(`-d ${DEMO.sensor} -c user_label=1.50 -C user_label`)).stdout, /1\.50/);
    const strict = await cli("-c brightness=5.0,gain=3.5 --strict -C brightness");
    assert.deepEqual([strict.status, strict.stdout], [255, "brightness: 100\n"]);
  });

  test("the last of two values wins", async (t) => {
    const cli = await setUp(t);
    const { stdout } = await cli("-c gain=50 -c gain=60 -v width=320,height=240 -v width=640,height=480 -C gain -V");
    assert.match(stdout, /gain: 60/);
    assert.match(stdout, /640\/480/);
  });

  test("a stream prints its rate", async (t) => {
    const cli = await setUp(t);
    assert.match((await cli("--stream-mmap --stream-count=40")).stderr, /^<+ \d+\.\d\d fps/m);
  });

  test("what released agents answer to new flags is explained, and a user's own mistake is not", () => {
    const hinted = (method, message, isOlder = true) =>
      /may need an update/.test(explainRefusal({ code: "INVALID_ARGUMENT", message }, method, isOlder).message);
    for (const [method, message] of [
      ["apply", "apply.wait is not known."],
      ["lease", "lease.name is missing"],
      ["ioctl", "Request 0x80045643 is not one that the agent runs for clients on lp64."],
      ["importProfile", 'Line 2 is not name=value: "sleep 1".'],
      ["open", '"/dev/v4l-subdev0" is not the id or path of a V4L2 device on this agent.'],
    ])
      assert.ok(hinted(method, message), message);
    assert.ok(!hinted("apply", "apply.settings.widht is not known."));
    assert.ok(!hinted("importProfile", 'Line 2 is not name=value: "x".', false));
  });
});
