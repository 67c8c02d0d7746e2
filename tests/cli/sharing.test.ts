import { readdirSync } from "node:fs";
import { join } from "node:path";
import { cliFor } from "../support/commands.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

async function lab(t) {
  const simulated = await simulate(t);
  const camera = await simulated.open();
  const lease = async () => (await camera.state()).lease;
  return { ...simulated, camera, lease, cli: cliFor(t, simulated.url, TOKEN) };
}

suite("the command in a shared lab", (test) => {
  test("a token gets the role, cameras and time that the flags give, and mistakes make none", async (t) => {
    const { cli, camera, connect } = await lab(t);
    const { token } = await cli.json("--create-token ada --role VIEW --for 1.5h --each 0");
    assert.deepEqual([token.role, token.devices], ["view", [camera.info.id]]);
    assert.ok(Math.abs(token.expires - token.created - 5_400_000) < 1000);
    assert.equal((await connect({ token: token.token })).identity.name, "ada");
    for (const [args, message] of [
      ["--create-token bo --for soon", /--for takes a time/],
      ["--create-token bo --role admin", /view or control/],
      ["--create-token bo --each 0,nothing", /nothing/],
      ["--reserve --for 1h", /--for goes with --create-token/],
      ["--reserve 2d", /to 24 hours/],
    ])
      assert.match((await cli(args)).stderr, message);
    assert.equal((await cli.json("--list-tokens")).tokens.length, 1);
  });

  test("the main token's reservation lasts while the command runs, and the command says so", async (t) => {
    const { cli, lease } = await lab(t);
    const holding = cli.start("--reserve 1h");
    await holding.printed(/keeps running/);
    assert.ok(await lease());
    assert.match((await cli("--release")).stderr, /has reserved this camera.*--force-release/);
    holding.child.kill("SIGINT");
    assert.equal((await holding.ended).status, 0);
    await until(async () => (await lease()) === null);

    const ousted = cli.start("--reserve");
    await ousted.printed(/keeps running/);
    assert.equal((await cli("--force-release")).status, 0);
    assert.equal((await ousted.ended).status, 1);
    assert.match(ousted.stderr, /Someone has ended the reservation/);
    assert.equal((await cli("--reserve 1s")).status, 0);
    assert.match((await cli("--reserve -c brightness=9")).stderr, /it is over now/);
  });

  test("--each goes on past a failure, with a result and a file for each camera", async (t) => {
    const [{ cli, camera, open }, cwd] = [await lab(t), scratchFolder(t)];
    const grabber = await open(DEMO.grabber);
    await camera.rename("a b");
    await grabber.rename("A_b");
    const { status, stdout, stderr } = await cli(
      "--each nothing,0,2,/demo/video0 -c brightness=9 -C brightness --json",
    );
    assert.deepEqual(
      [status, JSON.parse(stdout).results.map(({ camera, ok, errors }) => [camera, ok, errors?.[0].code])],
      [
        1,
        [
          ["nothing", false, "NOT_FOUND"],
          ["0", true, undefined],
          ["2", true, undefined],
        ],
      ],
    );
    assert.match(stderr, /^v4l2-remote: nothing: .*\n2 done, 1 failed.\n$/);
    const block = (title) => `${title}:\nbrightness: 9\n\tok\n`;
    assert.equal(
      (await cli("--each 0,2 -C brightness")).stdout,
      block("a b (/demo/video0)") + block("A_b (/demo/video2)"),
    );
    assert.equal((await cli(["--each", "0,2", "--snapshot", join(cwd, "{camera}.jpg")])).status, 0);
    assert.deepEqual(readdirSync(cwd).sort(), ["A_b-2.jpg", "a_b.jpg"]);
    const all = (await cli.json("--each all -V")).results.map(({ device }) => device.path);
    assert.deepEqual(all.sort(), [DEMO.webcam, DEMO.grabber, DEMO.sensor]);
    for (const args of ["--snapshot=-", "--watch", "--stream-mmap", "-d 0", "--rename x"])
      assert.equal((await cli(`--each all -c brightness=1 ${args}`)).status, 1, args);
    assert.equal((await camera.getControl("brightness")).value, 9);
    assert.match((await cli("--list-devices")).stdout, /^\t\/demo\/video0 "a b"$/m);
  });

  test("a repeated -d means the last, and says so", async (t) => {
    const { cli } = await lab(t);
    const { stdout, stderr } = await cli("-d 0 --dev=2 -D --json");
    assert.equal(JSON.parse(stdout).info.path, DEMO.grabber);
    assert.match(stderr, /only the last counts: 2/);
  });
}, 90);
