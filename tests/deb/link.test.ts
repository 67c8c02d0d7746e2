import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { parseEnvironmentFile, splitWords } from "#built/agent/state/environment-file";
import { AGENT, agentProcess, CLI } from "../support/commands.ts";
import { run } from "../support/process.ts";
import { simulate } from "../support/simulator.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";

function user(t) {
  const home = scratchFolder(t);
  const env = { XDG_STATE_HOME: home, XDG_RUNTIME_DIR: scratchFolder(t), TMPDIR: scratchFolder(t) };
  const command = (file) => (args) => run(t, process.execPath, [file, ...args.split(" ")], { env });
  const launch = (args = [], stateDir = join(home, "v4l2-remote")) => agentProcess(t, args, { env, stateDir });
  return { env, launch, agent: command(AGENT), cli: command(CLI) };
}

suite("the link", (test) => {
  test("--print-link gives the running agent's, and else the configured one's, which then works", async (t) => {
    const { agent, launch, env } = user(t);
    const running = await launch(["--token", "a b+c"]);
    assert.equal((await agent("--print-link")).stdout, `${running.link}\n`);
    running.child.kill("SIGKILL");
    await running.ended;
    const stateDir = scratchFolder(t);
    const { stdout, stderr } = await agent(`--print-link --state-dir ${stateDir} --host ::1 --port 9`);
    const { link } = await launch([], stateDir);
    assert.deepEqual([stdout, /No running agent/.test(stderr)], [`http://[::1]:9/${new URL(link).hash}\n`, true]);
    assert.equal((await agent(`--print-link --state-dir ${stateDir}`)).stdout, `${link}\n`);
    assert.equal(readdirSync(join(env.XDG_RUNTIME_DIR, "v4l2-remote")).length, 1);
    assert.match((await agent("--version")).stdout, /^v4l2-agent \d+\.\d+\.\d+\n$/);
  });

  test("on a terminal it is also a QR code, which zbar reads", async (t) => {
    const { launch, env } = user(t);
    const { link } = await launch();
    const { stdout } = await run(t, "script", ["-qec", `${process.execPath} ${AGENT} --print-link`, "/dev/null"], {
      env,
    });
    const lines = [...stdout.matchAll(/231m([ ▀▄█]+)/g)].map(([, cells]) => [...cells]);
    const pixels = lines.flatMap((cells) =>
      ["▀█", "▄█"].flatMap((dark) => cells.map((cell) => (dark.includes(cell) ? 0 : 255))),
    );
    const [raw, file] = [
      { width: lines[0].length, height: 2 * lines.length, channels: 1 },
      join(scratchFolder(t), "code.png"),
    ];
    await sharp(Buffer.from(pixels), { raw })
      .resize({ width: 8 * raw.width, kernel: "nearest" })
      .toFile(file);
    assert.equal((await run(t, "zbarimg", ["-q", "--raw", "--nodbus", file])).stdout, `${link}\n`);
    assert.match(stdout, /only on this machine.*--host 0.0.0.0/);
  });

  test("the command finds the local agent's token, and sends it to no other agent", async (t) => {
    const { launch, cli } = user(t);
    const { url } = await launch();
    for (const flags of ["", `--url ${url.replace("127.0.0.1", "localhost")} `])
      assert.equal((await cli(`${flags}-d /demo/video0 -p 15`)).status, 0);
    assert.match((await cli("--token wrong --list-devices")).stderr, /token is wrong/);
    assert.match((await cli(`--url ${(await simulate(t)).url} --list-devices`)).stderr, /needs a token/);
  });

  test("no record is left in a folder that others can read", async (t) => {
    const { launch, env } = user(t);
    const open = join(env.XDG_RUNTIME_DIR, "v4l2-remote");
    mkdirSync(open);
    chmodSync(open, 0o755);
    await launch();
    assert.deepEqual([readdirSync(open), readdirSync(env.TMPDIR, { recursive: true }).length], [[], 2]);
  });

  test("the service's settings are read as systemd reads them", () => {
    const text = `#A=no\n; B=no\n A = --host "a b" \\\n--port 1 \r\nB="x \\"y\\" \\z"\nC='$it\\'\nC2=\n`;
    const values = parseEnvironmentFile(text);
    assert.deepEqual(values, { A: '--host "a b" --port 1', B: 'x "y" \\z', C: "$it\\", C2: "" });
    assert.deepEqual(splitWords(values.A), ["--host", "a b", "--port", "1"]);
  });
});
