// Who is let in without a token, and what ends a start.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nkeys } from "@nats-io/nats-core";
import { connectLab } from "#built/client/nats/index";
import { natsOptions } from "#built/protocol/nats/options";
import { certificate } from "../support/certificates.ts";
import { steppingClock } from "../support/clock.ts";
import { AGENT } from "../support/commands.ts";
import { labAt, member, natsServer, shippedServer } from "../support/nats.ts";
import { reservedPorts } from "../support/ports.ts";
import { run } from "../support/process.ts";
import { relay } from "../support/relay.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";

const SYSTEM_ONLY = "accounts { $SYS { users = [ { user: sys, password: pw } ] } }";
const USERS =
  "authorization { users = [ { user: agent, password: pw-of-agent }, { user: admin, password: pw-of-admin } ] }";
const WITH_GUEST = `${USERS}\nno_auth_user: admin`;
const tlsWith = ({ cert, key }, more = "") => `tls { cert_file: "${cert}", key_file: "${key}" ${more} }`;

const outcome = async (t, url, options?, credentials?) =>
  (await labAt(t, url, credentials)).connect("bench", { reconnect: false, ...options }).then(
    ({ readOnly }) => (readOnly ? "view" : "control"),
    ({ code, message }) => `${code} ${message}`,
  );

const NEEDS_TOKEN = /^UNAUTHORIZED The agent needs its token, because the server at .* admits clients without a login/;

async function cluster(more = "") {
  const routes = await reservedPorts(2);
  return routes.map(
    (port) =>
      `cluster { name: lab, listen: "127.0.0.1:${port}", ${more} routes: [${routes.map((other) => `"nats://127.0.0.1:${other}"`)}] }\n`,
  );
}

suite("NATS and the token", (test) => {
  test("a login with no colon is a token, which stays out of messages and the log", async (t) => {
    const server = await natsServer(t, 'authorization { token: "s3cret/+" }');
    const url = server.url.replace("//", "//s3cret%2F+@");
    const { log } = await member(t, url, "bench");
    assert.ok((await (await (await labAt(t, url)).connect("bench")).devices()).length > 0);
    const { code, message } = await failure(connectLab(server.url.replace("//", "//s3cret-wrong@")));
    assert.deepEqual([code, /refused the token/.test(message)], ["UNAUTHORIZED", true]);
    assert.doesNotMatch([message, ...log].join(), /s3cret/);
    for (const [address, credentials] of [
      ["nats://ada:@host", {}],
      ["nats://ada@host", { password: "pw" }],
      ["tls://ada@host", { tls: { cert: "PEM" } }],
    ]) {
      const { user, token } = natsOptions(address, credentials);
      assert.deepEqual([user, token], ["ada", undefined]);
    }
  });

  test("a named token keeps its cameras and ends when revoked, and a NATS login is not the main token", async (t) => {
    const { url } = await natsServer(t, USERS);
    const { tokens } = await (await member(t, url.replace("//", "//agent:pw-of-agent@"), "bench")).connect();
    const { token } = await tokens.create({ name: "Ann", role: "view", devices: [DEMO.grabber] });
    const lab = await labAt(t, url.replace("//", "//admin:pw-of-admin@"));
    const ann = await lab.connect("bench", { token });
    assert.deepEqual([ann.readOnly, (await ann.devices()).map(({ path }) => path)], [true, [DEMO.grabber]]);
    assert.equal((await failure((await lab.connect("bench")).tokens.list())).code, "FORBIDDEN");
    await tokens.revoke("Ann");
    await until(() => ann.status === "closed");
  });

  test("a server that admits anonymous clients exempts nobody from the token, whatever it announces, and the log says why", async (t) => {
    for (const [configuration, user] of [[SYSTEM_ONLY], [WITH_GUEST, "agent"]]) {
      const server = await natsServer(t, configuration);
      const { log } = await member(t, user ? server.as(user) : server.url, "bench");
      assert.match(log.join(), /need the agent's token, because the server at .* admits clients/);
      assert.match(await outcome(t, server.url), NEEDS_TOKEN);
      assert.deepEqual(
        [await outcome(t, server.url, { token: TOKEN }), await outcome(t, server.url, { token: VIEW_TOKEN })],
        ["control", "view"],
      );
    }
  });

  test("a reload that opens the server ends the sessions without a token, and one that closes it lets them in again", async (t) => {
    // With only the system account, nats-server 2.9 adds an anonymous user, and keeps every connection.
    const [closed, open] = [`${USERS}\n${SYSTEM_ONLY.replace("$SYS", "OTHER {}, $SYS")}`, `${USERS}\n${SYSTEM_ONLY}`];
    const server = await natsServer(t, closed);
    await member(t, server.as("agent"), "bench");
    const host = await (await labAt(t, server.as("admin"))).connect("bench", { reconnect: false });
    await server.reload(open);
    assert.match(await outcome(t, server.url), NEEDS_TOKEN);
    await until(() => host.status === "closed");
    await server.reload(closed);
    const again = await until(async () => (await labAt(t, server.as("admin"))).connect("bench", { reconnect: false }));
    // This time nobody asks, and the agent must look by itself.
    await server.reload(open);
    await until(() => again.status === "closed");
    assert.match(again.error.message, /admits clients without a login/);
  });

  test("a server that comes back open is not trusted, and a step of the clock does not delay the reconnection", async (t) => {
    const step = steppingClock(t);
    const server = await natsServer(t, USERS);
    const { log } = await member(t, server.as("agent"), "bench");
    assert.equal(await outcome(t, server.as("admin")), "control");
    step(-1);
    server.child.kill("SIGKILL");
    await server.ended;
    await natsServer(t, WITH_GUEST, { port: server.port });
    await until(() => /back on NATS/.test(log));
    assert.match(await outcome(t, server.url), NEEDS_TOKEN);
  });

  test("every server of a cluster must refuse anonymous clients, and be named", async (t) => {
    for (const [other, advertising, expected] of [
      [USERS, "", /^control$/],
      [SYSTEM_ONLY, "", NEEDS_TOKEN],
      [SYSTEM_ONLY, "no_advertise: true,", /does not name its servers/],
    ]) {
      const [first, second] = await cluster(advertising);
      const [own, far] = [await natsServer(t, first + USERS), await natsServer(t, second + other)];
      await own.printed(/Route connection created/);
      await member(t, own.as("agent"), "bench");
      const url = other === USERS ? far.as("admin") : far.url;
      await until(async () => !/offline/.test(await outcome(t, url, { token: TOKEN })));
      assert.match(await outcome(t, url), expected);
    }
  });

  test("a server that cannot be checked, and --nats-require-token, both ask for it", async (t) => {
    const server = await natsServer(t, USERS);
    const link = await relay(t, server.port);
    const { agent } = await member(t, server.as("agent").replace(`${server.port}`, new URL(link.url).port), "bench");
    link.refusing = true;
    assert.match(await outcome(t, server.as("admin")), /cannot be checked/);
    await agent.close();
    await (await simulate(t)).agent.joinNats({ url: server.as("agent"), name: "bench", requireToken: true });
    assert.match(await outcome(t, server.as("admin")), /--nats-require-token/);
  });

  test("over TLS, a refused login or a refused certificate is evidence, and an open server is still found out", async (t) => {
    const own = certificate(t);
    for (const [configuration, tls, expected] of [
      [`${tlsWith(own)}\n${USERS}`, {}, /^control$/],
      [
        `${tlsWith(own, `, verify: true, ca_file: "${own.cert}"`)}\n${USERS}`,
        { cert: own.pem, key: own.keyPem },
        /^control$/,
      ],
      [`${tlsWith(own)}\n${SYSTEM_ONLY}`, {}, NEEDS_TOKEN],
    ]) {
      const server = await natsServer(t, configuration);
      const credentials = { tls: { ca: own.pem, ...tls } };
      const as = (user) => (configuration.includes(user) ? server.as(user) : server.url).replace("nats:", "tls:");
      await (await simulate(t)).agent.joinNats({ url: as("agent"), name: "bench", ...credentials });
      assert.match(await outcome(t, as("admin"), {}, credentials), expected);
    }
  });

  test("viewers whose replies pile up behind a slow link do not end the owner's session", async (t) => {
    const server = await natsServer(t);
    const link = await relay(t, server.port);
    const { log } = await member(t, link.url.replace("ws:", "nats:").slice(0, -1), "bench");
    const lab = await labAt(t, server.url);
    const [owner, viewer] = await Promise.all(
      [TOKEN, VIEW_TOKEN].map(async (token) =>
        (await lab.connect("bench", { token, reconnect: false })).open(DEMO.webcam),
      ),
    );
    await owner.profiles.save("large", { controls: { "0x00980999 table": "x".repeat(250_000) } });
    link.hold(true);
    for (let count = 0; count < 200; count++) viewer.profiles.export("large").catch(() => {});
    await until(() => /dropped a NATS session/.test(log));
    const change = owner.setControl("gain", 9);
    await until(() => /"gain":9/.test(log));
    link.hold(false);
    assert.equal((await change).exact, true);
  });
}, 120);

suite("NATS and mistakes", (test) => {
  test("one that waiting cannot cure ends the start, in one line that names it", async (t) => {
    const [own, local] = [certificate(t), certificate(t, "DNS:localhost")];
    const [plain, shipped, secure, misnamed, mutual] = await Promise.all([
      natsServer(t),
      shippedServer(t),
      ...[tlsWith(own), tlsWith(local), tlsWith(own, `, verify: true, ca_file: "${own.cert}"`)].map((each) =>
        natsServer(t, each),
      ),
    ]);
    const nowhere = "nats://127.0.0.1:1";
    const empty = join(scratchFolder(t), "empty");
    writeFileSync(empty, "");
    for (const [args, message] of [
      [`${nowhere} --nats-creds package.json`, /--nats-creds\) cannot be parsed/],
      [`${nowhere} --nats-creds ${empty}`, /cannot be parsed/],
      [`${nowhere} --nats-ca package.json`, /--nats-ca must be a certificate/],
      [`${nowhere} --nats-cert ${own.cert}`, /go together/],
      [`${nowhere} --nats-cert ${own.cert} --nats-key ${local.key}`, /belong together: key values mismatch\.$/m],
      [plain.wsUrl, /ws:\/\/ is for browsers/],
      [plain.url.replace("nats:", "tls:"), /does not offer TLS/],
      [secure.url, /not trusted \(self.signed certificate\). Give its authority with --nats-ca/],
      [`${misnamed.url} --nats-ca ${local.cert}`, /certificate is not for 127.0.0.1/],
      [`${mutual.url} --nats-ca ${own.cert}`, /wants a client certificate\. Give one with --nats-cert/],
      [shipped.url, /refused the user or the password/],
      [shipped.as("bench-3"), /does not let this user serve the name bench/],
    ]) {
      const flags = `--demo --no-listen --state-dir ${scratchFolder(t)} --name bench --nats ${args}`.split(" ");
      const { status, stderr } = await run(t, process.execPath, [AGENT, ...flags], { timeout: 20_000 });
      assert.equal(status, 1, `${args}: ${stderr}`);
      assert.match(stderr.trim().split("\n").at(-1), message);
      assert.doesNotMatch(stderr, /Trying again|routines|pw-of/);
    }
    assert.equal(
      (await failure(connectLab(nowhere, { creds: readFileSync("package.json", "utf8") }))).code,
      "INVALID_ARGUMENT",
    );
  });

  test("a .creds file is read with Windows' line ends, a byte order mark, or no last line end", () => {
    const user = nkeys.createUser();
    const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------`;
    const creds = `${block("NATS USER JWT", "a.b.c")}\n\n${block("USER NKEY SEED", Buffer.from(user.getSeed()))}`;
    for (const text of [creds, `\ufeff${creds.replaceAll("\n", "\r\n")}\r\n`]) {
      const { jwt, nkey } = natsOptions("nats://127.0.0.1", { creds: text }).authenticator("nonce");
      assert.deepEqual([jwt, nkey], ["a.b.c", user.getPublicKey()]);
    }
  });
}, 120);
