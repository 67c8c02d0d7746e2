import { assertColours, bars } from "../support/bars.ts";
import { assertAccessible, barsShown, button, enter, field, openPage, sees } from "../support/browser.ts";
import { AGENT, cliFor } from "../support/commands.ts";
import { runCommands, runScript } from "../support/docs.ts";
import { member, shippedServer } from "../support/nats.ts";
import { start } from "../support/process.ts";
import { grabber, webcam } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

async function benches(t) {
  const server = await shippedServer(t);
  const [three, four] = await Promise.all([
    member(t, server.as("bench-3"), "bench-3", [webcam(), grabber()]),
    member(t, server.as("bench-4"), "bench-4", [webcam({ name: "Door cam" })]),
  ]);
  return { server, three, four, cli: (user) => cliFor(t, server.as(user)) };
}

suite("the commands and the page over NATS", (test) => {
  test("an agent with no port of its own is listed and used, and stops cleanly", async (t) => {
    const server = await shippedServer(t);
    const agent = start(
      t,
      process.execPath,
      [AGENT, "--demo", "--no-listen", "--name", "bench-3", "--state-dir", scratchFolder(t)],
      { env: { V4L2_AGENT_NATS: server.as("bench-3") } },
    );
    await agent.printed(/video5/);
    const cli = cliFor(t, server.as("admin"));
    assert.equal((await cli("--list-hosts")).stdout, "bench-3\n");
    assert.equal(
      (await cli("--host-name bench-3 -d /demo/video0 -p 15 -C gain")).stdout,
      "Frame rate set to 15.000 fps\ngain: 0\n",
    );
    assert.match((await cli("-P")).stderr, /Say which host/);
    agent.child.kill("SIGTERM");
    assert.deepEqual([(await agent.ended).status, /Open|pw-of/.test(agent.stdout + agent.stderr)], [0, false]);
  });

  test("one command sets every matching camera, with progress, a result for each, and a failure's status", async (t) => {
    const { cli, four } = await benches(t);
    const some = await cli("admin")("--hosts bench-? --cameras *CAM* -c gain=9");
    assert.deepEqual(
      [some.status, some.stdout.trim().split("\n").sort()],
      [0, ["bench-3 /demo/video0 (Simulated webcam): ok", "bench-4 /demo/video0 (Door cam): ok"]],
    );
    assert.match(some.stderr, /2 of 2 hosts\n2 done, 0 failed/);
    assert.equal((await (await four.open()).getControl("gain")).value, 9);
    const all = await cli("admin")("--hosts *,bench-5 -c gain=1 --json");
    assert.deepEqual(
      [all.status, JSON.parse(all.stdout).results.map(({ host, error }) => [host, error?.code])],
      [
        1,
        [
          ["bench-3", undefined],
          ["bench-3", "NOT_FOUND"],
          ["bench-4", undefined],
          ["bench-5", "CONNECTION_FAILED"],
        ],
      ],
    );
    assert.match((await cli("admin")("--hosts lab-* -p 15")).stderr, /No camera matches/);
    assert.match((await cli("admin")("--hosts * -P")).stderr, /needs one host/);
  });

  test("one command gives a profile to every camera that the user may reach", async (t) => {
    const { cli, three, four } = await benches(t);
    const { status } = await cli("student")(
      "--hosts * --cameras *cam --import-profile - --profile-name slow --apply-profile slow --default-profile slow",
      { input: '{"fps": 7.5}' },
    );
    const cameras = [await three.open(), await four.open()];
    assert.deepEqual(
      [
        status,
        (await cameras[0].getFrameRate()).fps,
        (await cameras[0].profiles.list())[0].isDefault,
        await cameras[1].profiles.list(),
      ],
      [0, 7.5, true, []],
    );
  });

  test("the examples of the docs run", async (t) => {
    const { server, four } = await benches(t);
    await runCommands(t, "docs/guides/many-hosts.md", { V4L2_REMOTE_URL: server.as("admin") });
    await runScript(t, "docs/guides/many-hosts.md", (script) => script.replace(/nats:[^"]*/, server.as("admin")));
    assert.equal((await (await four.open()).getControl("brightness")).value, 140);
  });

  test("the page lists every host and camera, searches, previews, sets, and shows who is offline", async (t) => {
    const { server, three, four } = await benches(t);
    const page = await openPage(t, `${three.url}lab#nats=${server.wsUrl}&user=admin`);
    await enter(field(page, "Password"), "wrong");
    await sees(page, "refused the user or the password");
    await enter(field(page, "Password"), server.passwordOf("admin"));
    await sees(page, "2 of 2 hosts online");
    await until(async () => (await page.getByRole("link").count()) === 3);
    await field(page, "Search hosts and cameras").fill("door");
    await until(async () => (await page.getByRole("link").count()) === 1);
    await page.getByRole("link").click();
    await button(page, "15 fps").click();
    await button(page, "Start preview").click();
    await sees(page, "Live");
    assertColours(await barsShown(page.locator("canvas")), bars());
    assert.equal((await (await four.open()).getFrameRate()).fps, 15);
    await field(page, "Search hosts and cameras").fill("");
    await four.agent.close();
    await page.getByRole("region", { name: "bench-4" }).getByText("Offline").waitFor();
    await assertAccessible(page);
    await page.reload();
    await enter(field(page, "Password"), server.passwordOf("admin"));
    await sees(page, "1 of 2 hosts online");
    await member(t, server.as("bench-4"), "bench-4", [webcam({ name: "Door cam" })]);
    await sees(page, "2 of 2 hosts online");
    await button(page, "15 fps").waitFor();
  });
}, 120);
