import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { connect as connectTls, createServer as createTlsServer } from "node:tls";
import { tcpInfo } from "#built/agent/kernel/linux/tcp-info";
import { ReaderPace } from "#built/agent/link/reader-pace";
import { Backlog } from "#built/agent/server/backlog";
import { descriptorOf } from "#built/agent/server/node-internals";
import { certificate } from "../support/certificates.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { detailedWebcam, slowLink } from "../support/slow-link.ts";
import { arrivingParts, writtenParts } from "../support/slow-reader.ts";
import { assert, override, scratchFolder, suite, until } from "../support/suite.ts";
import { which } from "../support/tools.ts";

/** The two ends of a connection whose client reads nothing yet. */
async function pair(t, kind) {
  const own = kind === "TLS" && certificate(t);
  const server = own ? createTlsServer({ cert: own.pem, key: own.keyPem }) : createServer();
  const address = kind === "Unix" ? { path: join(scratchFolder(t), "socket") } : { host: "127.0.0.1", port: 0 };
  await once(server.listen(address), "listening");
  const target = { ...address, port: server.address().port };
  const reader = own ? connectTls({ ...target, ca: own.pem }) : connect(target);
  const [writer] = await once(server, own ? "secureConnection" : "connection");
  t.after(() => {
    for (const socket of [reader, writer]) socket.on("error", () => {}).destroy();
    server.close();
  });
  return { reader, writer };
}

async function streamUrl(t, through) {
  const lab = await simulate(t, [detailedWebcam(1280, 720)]);
  const [{ id }] = await (await lab.connect()).devices();
  return `http://127.0.0.1:${(await through(lab.port)).port}/devices/${id}/stream.mjpg?token=${TOKEN}`;
}

suite("a slow reader of MJPEG", (test) => {
  test("the kernel is not asked about a viewer for frames that its rate leaves out", async (t) => {
    const { update } = Backlog.prototype;
    const counts = new Map();
    override(t, Backlog.prototype, {
      update() {
        counts.set(this, (counts.get(this) ?? 0) + 1);
        return update.call(this);
      },
    });
    const url = await streamUrl(t, (port) => ({ port }));
    const rare = arrivingParts(t, `${url}&fps=0.01`);
    await until(() => rare.length);
    const start = performance.now();
    const all = arrivingParts(t, url);
    await until(() => all.length > 60);
    // It is asked for the first frame, and at each tick, which comes once a second.
    const [asked] = counts.values();
    assert.ok(asked < (performance.now() - start) / 1000 + 10, `It was asked ${asked} times.`);
  });

  for (const kind of ["TCP", "TLS"])
    test(`over ${kind}, is behind long before the send buffer is full, and no longer once it has read`, async (t) => {
      const { reader, writer } = await pair(t, kind);
      const backlog = new Backlog(writer);
      await until(() => backlog.update().roundTripMs > 0);
      while (!backlog.update().isBehind) await new Promise((resolve) => writer.write(Buffer.alloc(20_000), resolve));
      assert.ok(writer.bytesWritten < 500_000, `${writer.bytesWritten} bytes were written`);
      reader.resume();
      await until(() => !backlog.update().isBehind && backlog.arrivedBytes === writer.bytesWritten);
    });

  test("the kernel's figures are those that ss prints", async (t) => {
    if (!which("ss")) return;
    const { writer } = await pair(t, "TCP");
    writer.write(Buffer.alloc(1_000_000));
    await until(() => {
      const { unsentBytes, bytesInFlight, windowBytes } = tcpInfo(descriptorOf(writer));
      const printed = `${execFileSync("ss", ["-tinH", `sport = :${writer.localPort}`])}`;
      const figure = (name) => Number(new RegExp(`${name}:(\\d+)`).exec(printed)?.[1] ?? 0);
      const queued = Number(printed.split(/\s+/)[2]);
      return (
        unsentBytes > 0 &&
        unsentBytes === figure("notsent") &&
        unsentBytes + bytesInFlight === queued &&
        windowBytes === figure("snd_wnd")
      );
    });
  });

  test("where the kernel cannot be asked, Node's own buffer counts", async (t) => {
    const { writer } = await pair(t, "Unix");
    const backlog = new Backlog(writer);
    assert.equal(backlog.update().isBehind, false);
    writer.write(Buffer.alloc(8 << 20));
    assert.equal(backlog.update().isBehind, true);
    assert.equal(descriptorOf(writer.destroy()), undefined);
  });

  test("comes to have no frame waiting behind another, even through a proxy", async (t) => {
    const written = writtenParts(t);
    const arrived = arrivingParts(t, await streamUrl(t, (port) => slowLink(t, port, { bitsPerSecond: 2e6 })));
    await until(() => arrived.length >= 6 && written.length - arrived.length <= 1, 50);
  });

  test("is limited to less than it takes, for a while, and one that only hiccups is not", (t) => {
    let now = 0;
    performance.now = () => now;
    t.after(() => delete performance.now);
    /** Takes 100 KB each second, and is blocked for this long each time. */
    function readerBlockedFor(ms) {
      const pace = new ReaderPace();
      for (let second = 0; second < 4; second++) {
        now = 1000 * second;
        pace.observe(true, 100_000 * (second + 1), 100_000 * second);
        now += ms;
        pace.observe(false, 100_000 * (second + 1), 100_000 * (second + 1));
      }
      return pace;
    }
    function isBusyAfter(pace, at, writtenBytes, ms) {
      now = at;
      pace.observe(false, writtenBytes, writtenBytes);
      now += ms;
      return pace.isBusy;
    }
    assert.equal(isBusyAfter(readerBlockedFor(50), 6000, 500_000, 0), false);
    assert.equal(isBusyAfter(readerBlockedFor(900), 6000, 500_000, 1050), true);
    assert.equal(isBusyAfter(readerBlockedFor(900), 6000, 500_000, 1500), false);
    assert.equal(isBusyAfter(readerBlockedFor(900), 60_000, 500_000, 0), false);
  });

  test("gets smaller frames with quality=auto", async (t) => {
    const arrived = arrivingParts(t, `${await streamUrl(t, (port) => slowLink(t, port))}&quality=auto`);
    await until(() => arrived.some(({ bytes }) => bytes < 25_000));
  });
});
