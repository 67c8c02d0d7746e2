import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import { connect as connectTls } from "node:tls";
import { connect } from "#built/client/index";
import { certificate } from "../support/certificates.ts";
import { AGENT, agentProcess, CLI } from "../support/commands.ts";
import { run } from "../support/process.ts";
import { rawClient } from "../support/raw-client.ts";
import { sending } from "../support/sockets.ts";
import { assert, failure, scratchFolder, suite } from "../support/suite.ts";

const roleOf = (url, token) =>
  connect(url, { token }).then(
    (host) => host.close() ?? (host.readOnly ? "view" : "control"),
    ({ code }) => code,
  );

suite("v4l2-agent", (test) => {
  test("it listens on loopback, prints a link that works, and stops cleanly on SIGTERM", async (t) => {
    const agent = await agentProcess(t);
    assert.equal(
      agent.link,
      `http://127.0.0.1:${new URL(agent.url).port}/#token=${readFileSync(join(agent.stateDir, "token"), "utf8").trim()}`,
    );
    const port = Number(new URL(agent.url).port).toString(16).toUpperCase().padStart(4, "0");
    assert.match(readFileSync("/proc/net/tcp", "utf8"), new RegExp(`0100007F:${port} 00000000:0000 0A`));
    const frames = (await (await connect(agent.link, { reconnect: false })).open("/demo/video0")).frames();
    await frames.next();
    agent.child.kill("SIGTERM");
    assert.equal((await agent.ended).status, 0);
    assert.match(agent.stderr, /^(\d{4}-[\d-]+T[\d:.]+Z stream of .*\n)+$/);
    assert.match(agent.stderr, /idle. The agent is stopping.\n$/);
  });

  test("tokens come from flags, files or the environment, and stay out of the journal", async (t) => {
    const file = join(scratchFolder(t), "token");
    writeFileSync(file, "\ufefffrom file\r\n");
    const agent = await agentProcess(t, ["--token-file", file], {
      env: { V4L2_AGENT_VIEW_TOKEN: "from-env", JOURNAL_STREAM: "1:2" },
    });
    assert.deepEqual(await Promise.all(["from file", "from-env", "other"].map((token) => roleOf(agent.url, token))), [
      "control",
      "view",
      "UNAUTHORIZED",
    ]);
    assert.doesNotMatch(agent.stdout + agent.stderr, /from.{1,3}(file|env)/);
    assert.equal(await roleOf((await agentProcess(t, ["--no-auth"])).url, undefined), "control");
  });

  test("with a certificate it serves https and wss, and hangs up only on connections that stay silent", async (t) => {
    const { cert, key } = certificate(t);
    const { link, url } = await agentProcess(t, ["--token", "secret", "--tls-cert", cert, "--tls-key", key]);
    const inUse = await rawClient(t, url, "secret", { ca: readFileSync(cert) });
    const silentHungUp = once(createConnection(Number(new URL(url).port), "127.0.0.1").resume(), "close");
    assert.match(link, /^https:/);
    assert.match(
      (await run(t, process.execPath, [CLI, "--url", link, "--list-devices"], { env: { NODE_EXTRA_CA_CERTS: cert } }))
        .stdout,
      /Simulated webcam/,
    );
    assert.match((await failure(connect(link))).message, /self.signed/);
    await silentHungUp;
    assert.equal((await inUse.request("ping", {})).error, undefined);
  });

  test("connections that are silent, before TLS or after, do not spoil a clean stop", async (t) => {
    const { cert, key, pem } = certificate(t);
    const agent = await agentProcess(t, ["--tls-cert", cert, "--tls-key", key]);
    const port = Number(new URL(agent.url).port);
    await sending(t, port);
    await sending(t, port, "\x16\x03\x01");
    await once(
      connectTls({ port, host: "127.0.0.1", ca: pem }).on("error", () => {}),
      "secureConnect",
    );
    assert.match((await failure(connect(`ws://127.0.0.1:${port}`))).message, /use wss:/);
    agent.child.kill("SIGTERM");
    assert.deepEqual([(await agent.ended).status, agent.stderr], [0, ""]);
  });

  test("what keeps it from starting is one line with the cause and the cure", async (t) => {
    const { url, stateDir } = await agentProcess(t);
    for (const [args, message] of [
      [["--port", new URL(url).port], /port is in use.*--port/],
      [["--state-dir", join(stateDir, "token", "x")], /Cannot write to the state folder.*--state-dir/],
      [["--port", "http"], /--port takes a number/],
      [["--tls-cert", "package.json"], /go together/],
      [
        ["--tls-cert", "package.json", "--tls-key", "package.json"],
        /must be PEM files that belong together: no start line\.$/m,
      ],
      [["--token-file", "absent"], /Cannot read --token-file/],
      [["--no-auth", "--token", "t"], /Drop one/],
      [["--allow-origin", "lab.example"], /Give the scheme/],
      [["--host", ""], /--host is empty/],
      [["--frob"], /--frob/],
      [["--token", "-t"], /ambiguous\. Did.*--token=-/],
    ]) {
      const { status, stderr } = await run(t, process.execPath, [
        AGENT,
        "--state-dir",
        stateDir,
        "--port",
        "0",
        ...args,
      ]);
      assert.deepEqual([status, stderr.split("\n").length], [1, 2], stderr);
      assert.match(stderr, message);
    }
  });

  test("systemd finds nothing wrong with the unit, and rates it as hardened", async (t) => {
    const verified = await run(t, "systemd-analyze", ["verify", "deploy/v4l2-agent.service"]);
    assert.deepEqual([verified.status, verified.stderr], [0, ""]);
    assert.equal(
      (await run(t, "systemd-analyze", ["security", "--offline=true", "--threshold=25", "deploy/v4l2-agent.service"]))
        .status,
      0,
    );
  });
});
