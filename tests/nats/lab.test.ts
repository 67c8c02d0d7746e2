import { connect as connectRaw } from "@nats-io/transport-node";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { connectLab } from "#built/client/nats/index";
import { encodeMessage } from "#built/protocol/index";
import { Channel, FrameKind, frameOf } from "#built/protocol/nats/channel";
import { toAgent, toClient } from "#built/protocol/nats/subjects";
import { clientContract } from "../contract/client.ts";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { certificate } from "../support/certificates.ts";
import { agentProcess } from "../support/commands.ts";
import { labAt, member, natsServer, shippedServer } from "../support/nats.ts";
import { reservedPorts } from "../support/ports.ts";
import { start } from "../support/process.ts";
import { relay } from "../support/relay.ts";
import { DEMO, gate, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, nonEmpty, suite, until } from "../support/suite.ts";
import { firstOf } from "../support/viewing.ts";

clientContract("NATS", async (t) => {
  const server = await shippedServer(t);
  const { kernel } = await member(t, server.as("bench-3"), "bench-3");
  return { kernel, connect: async (options) => (await labAt(t, server.as("admin"))).connect("bench-3", options) };
});

async function twoBenches(t) {
  const server = await shippedServer(t);
  const benches = await Promise.all(["bench-3", "bench-4"].map((name) => member(t, server.as(name), name)));
  return { server, benches, as: (user) => labAt(t, server.as(user)) };
}

suite("NATS", (test) => {
  test("hosts are discovered, and pictures, raw frames and profiles cross a server with a small payload limit", async (t) => {
    const server = await natsServer(t, "max_payload: 1024");
    await Promise.all(["b10", "b9"].map((name) => member(t, server.url, name)));
    const lab = await labAt(t, server.url);
    assert.deepEqual(await lab.hosts(), [
      { name: "b9", agents: 1 },
      { name: "b10", agents: 1 },
    ]);
    const host = await lab.connect("b9", { token: TOKEN });
    const camera = await host.open(DEMO.webcam);
    const jpeg = await camera.snapshot();
    assert.deepEqual([host.name, jpeg.length > 4096], ["b9", true]);
    assertColours(await barsIn(jpeg), bars());
    const raw = await firstOf(3, camera.rawFrames());
    assert.ok(nonEmpty(raw).every(({ data, lost }) => colourBars("YUYV", 640, 480, 128)[0].equals(data) && !lost));
    await camera.profiles.import(`{"fps": 15${" ".repeat(5000)}}`, { name: "slow" });
    assert.equal((await camera.profiles.apply("slow")).granted.fps, 15);
    assert.match((await failure(lab.connect("b8"))).message, /No agent named b8/);
  });

  test("a server without users vouches for nobody, so the agent's token is still needed", async (t) => {
    const server = await natsServer(t);
    await member(t, server.url, "open");
    assert.equal((await failure((await labAt(t, server.url)).connect("open"))).code, "UNAUTHORIZED");
  });

  test("under the shipped configuration, a user reaches only their hosts, and a guest only views", async (t) => {
    const { as, benches, server } = await twoBenches(t);
    const student = await as("student");
    assert.equal((await (await (await student.connect("bench-3")).open(DEMO.webcam)).setFrameRate(15)).exact, true);
    assert.match(benches[0].log.at(-1), /^NATS user student changed/);
    assert.equal((await failure(student.connect("bench-4"))).code, "FORBIDDEN");
    const host = await (await as("guest")).connect("bench-3", { token: TOKEN });
    const camera = await host.open(DEMO.webcam);
    assert.deepEqual(
      [host.readOnly, (await camera.getFrameRate()).fps, (await failure(camera.setFrameRate(30))).code],
      [true, 15, "READ_ONLY"],
    );
    const { code, message } = await failure(connectLab(server.as("admin").replace("pw-of", "secret")));
    assert.deepEqual([code, message.includes("secret")], ["UNAUTHORIZED", false]);
  });

  test("under it, a user can neither read another's replies nor speak as another user or a host", async (t) => {
    const { as, server } = await twoBenches(t);
    const raw = await connectRaw({ servers: server.url, user: "student", pass: server.passwordOf("student") });
    t.after(() => raw.close());
    const [denied, overheard] = [[], []];
    void (async () => {
      for await (const { type, error } of raw.status()) if (type === "error") denied.push(error.subject);
    })();
    const subjects = [">", "v4l2.>", "v4l2.from.*.*.*", "v4l2.from.bench-3.admin.*", "v4l2.to.bench-3.>"];
    for (const subject of [...subjects, "v4l2.from.*.student.*"])
      raw.subscribe(subject, { callback: (error, message) => error || overheard.push(message.subject) });
    const spoken = [
      "v4l2.to.bench-3.admin.control.s",
      "v4l2.from.bench-3.admin.s",
      "v4l2.claim.bench-3",
      "v4l2.to.bench-4.student.view.s",
    ];
    for (const subject of spoken) raw.publish(subject, Uint8Array.of(1, 0, 0, 0));
    await raw.flush();
    await (await (await (await as("admin")).connect("bench-3")).open(DEMO.webcam)).state();
    await raw.flush();
    assert.deepEqual([denied, overheard], [[...subjects, ...spoken], []]);
  });

  test("TLS is checked, and is never silently left out", async (t) => {
    const { cert, key, pem } = certificate(t);
    const secure = await natsServer(t, `tls { cert_file: "${cert}", key_file: "${key}" }`);
    const url = secure.url.replace("nats:", "tls:");
    await agentProcess(t, ["--nats", url, "--nats-ca", cert, "--name", "safe"]);
    assert.equal((await (await labAt(t, url, { tls: { ca: pem } })).hosts())[0].name, "safe");
    for (const refused of [url, (await natsServer(t)).url.replace("nats:", "tls:")])
      assert.equal((await failure(connectLab(refused))).code, "CONNECTION_FAILED");
  });

  test("a second agent with a taken name refuses to start; one that meets it later stands by, is reported, and takes over", async (t) => {
    const [port] = await reservedPorts(1);
    const url = `nats://127.0.0.1:${port}`;
    const early = await Promise.all([member(t, url, "twin"), member(t, url, "twin")]);
    assert.match(early[0].log[0], /Cannot connect.*Trying again/);
    await natsServer(t, "", { port });
    const lab = await labAt(t, url);
    await until(async () => (await lab.hosts())[0]?.agents === 2);
    const [serving] = await until(
      () =>
        early.some(({ log }) => /stands by/.test(log)) &&
        early.filter(({ log }) => /serving as twin/.test(log)).length === 1 &&
        early.filter(({ log }) => /serving as twin/.test(log)),
    );
    assert.equal((await failure((await simulate(t)).agent.joinNats({ url, name: "twin" }))).code, "EXISTS");
    assert.equal((await lab.forEachCamera({ hosts: "*", token: TOKEN }, () => {}))[0].error.code, "AMBIGUOUS");
    const camera = await (await lab.connect("twin", { token: TOKEN })).open(DEMO.webcam);
    await camera.setFrameRate(15);
    assert.deepEqual(
      await Promise.all(early.map(async ({ open }) => (await (await open()).getFrameRate()).fps)),
      early.map((each) => (each === serving ? 15 : 30)),
    );
    await serving.agent.close();
    await until(async () => (await camera.getFrameRate()).fps === 30);
  });

  test("a lost or repeated frame ends the session, and delivers nothing out of turn", () => {
    const wire = (publish) => ({ publish, maxPayload: () => 100, maxMessage: () => 5000, ended() {} });
    const frames = [];
    const sender = new Channel(wire((frame) => frames.push(frame)));
    for (const value of [1, 2, 3]) sender.send(Uint8Array.of(value));
    sender.send(new Uint8Array(5001));
    for (const [order, expected] of [
      [[0, 2], [1]],
      [
        [0, 1, 1],
        [1, 2],
      ],
      [[...frames.keys()], [1, 2, 3]],
    ]) {
      const [got, answers] = [[], []];
      const receiver = new Channel(wire(([kind]) => answers.push(kind)));
      receiver.receive(
        ([value]) => got.push(value),
        () => {},
      );
      for (const index of order) receiver.deliver(frames[index]);
      assert.deepEqual([got, answers], [expected, [7]]);
    }
  });

  for (const victim of ["the client's", "the agent's"]) {
    test(`in a three-node cluster, when ${victim} node is killed, both recover and no write runs twice`, async (t) => {
      const routes = await reservedPorts(3);
      const cluster = (port) =>
        `cluster { name: lab, listen: "127.0.0.1:${port}", routes: [${routes.map((other) => `"nats://127.0.0.1:${other}"`)}] }`;
      const nodes = await Promise.all(routes.map((port) => natsServer(t, cluster(port))));
      const door = gate();
      let writes = 0;
      const bench = await member(t, nodes[0].url, "bench", [
        intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && ++writes && door.pass()),
      ]);
      await until(() => nodes.every(({ stderr }) => stderr.split("Route connection created").length > 2));
      const lab = await labAt(t, nodes[1].url);
      const camera = await (await until(() => lab.connect("bench", { token: TOKEN }))).open(DEMO.webcam);
      const changes = [];
      await camera.watch((change) => changes.push(change));
      door.shut();
      const pending = failure(camera.setControl("gain", 5));
      await until(() => door.waiting);
      nodes[victim === "the agent's" ? 0 : 1].child.kill("SIGKILL");
      const { code, outcomeUnknown, message } = await pending;
      assert.deepEqual(
        [code, outcomeUnknown, /Whether setControl ran is unknown/.test(message)],
        ["CONNECTION_LOST", true, true],
      );
      door.open();
      await until(() => changes.some(({ refreshed }) => refreshed));
      assert.deepEqual([camera.current.controls[3].value, writes], [5, 1]);
      await (await bench.open()).setControl("gain", 6);
      await until(() => camera.current.controls[3].value === 6);
    });
  }

  test("replies that pile up behind a slow link end the session, and any amount passes a link that keeps up", async (t) => {
    const server = await natsServer(t);
    const link = await relay(t, server.port);
    const { log } = await member(t, link.url.replace("ws:", "nats:").slice(0, -1), "far");
    const lab = await labAt(t, server.url);
    const open = async () => (await lab.connect("far", { token: TOKEN, reconnect: false })).open(DEMO.webcam);
    const { profiles } = await open();
    await profiles.save("large", { controls: { "0x00980999 table": "x".repeat(250_000) } });
    for (let count = 0; count < 200; count++) await profiles.export("large");
    link.hold(true);
    for (let count = 0; count < 200; count++) profiles.export("large").catch(() => {});
    await until(() => /dropped a NATS session: 33554432 bytes are waiting/.test(log));
    link.hold(false);
    assert.equal((await (await until(open)).setFrameRate(15)).exact, true);
  });

  test("requests that are never finished count towards the agent's total, and finished ones do not", async (t) => {
    const server = await natsServer(t);
    const { log } = await member(t, server.url, "far");
    const nats = await connectRaw({ servers: server.url });
    t.after(() => nats.close());
    const hello = encodeMessage({ id: 1, method: "hello", params: { version: 1, token: TOKEN } });
    const ping = encodeMessage({ id: 2, method: "ping", params: { padding: new Uint8Array(1_000_000) } });
    /** Sends the large ping, and resolves once the agent has read what came. */
    async function session(name, isFinished) {
      const route = { host: "far", user: "u", session: name };
      const replies = nats.subscribe(toClient(route));
      const { open, part, last, pong, close } = FrameKind;
      const frames = [[open], [last, hello], [part, ping], [isFinished ? last : part], [FrameKind.ping]];
      for (const [counter, [kind, payload]] of frames.entries())
        nats.publish(toAgent(route, "control"), frameOf(kind, counter, payload));
      for await (const { data } of replies) if (data[0] === pong || data[0] === close) return;
    }
    for (let index = 0; index < 150; index++) await session(`whole${index}`, true);
    assert.deepEqual(
      log.filter((line) => /dropped/.test(line)),
      [],
    );
    for (let index = 0; index < 150; index++) await session(`part${index}`, false);
    assert.match(log.join("\n"), /dropped NATS user u: all connections together hold over 134217728 bytes/);
  });

  test("a client that vanishes loses its lease and its preview", async (t) => {
    const server = await shippedServer(t);
    const { open, kernel } = await member(t, server.as("bench-3"), "bench-3");
    const script = `import { connectLab } from "v4l2-remote/nats";
      const camera = await (await (await connectLab("${server.as("admin")}")).connect("bench-3")).open("${DEMO.webcam}");
      await camera.lease("ghost");
      for await (const frame of camera.frames()) console.log("viewing");`;
    const ghost = start(t, process.execPath, ["--input-type=module", "-e", script]);
    await ghost.printed(/viewing/);
    ghost.child.kill("SIGKILL");
    const camera = await open();
    assert.equal((await failure(camera.setFrameRate(15))).code, "LEASED");
    await until(async () => (await camera.state()).lease === null, 45);
    await until(() => kernel.openCount(DEMO.webcam) === 0);
  });
}, 120);
