import { once } from "node:events";
import { createServer } from "node:net";
import { hostname } from "node:os";
import { parseStandIns } from "#built/agent/server/stand-in/address";
import { answerTo, isPicture, isPlaceholder, mjpegViewer } from "../support/multipart.ts";
import { reservedPorts } from "../support/ports.ts";
import { DEMO, simulate, webcam } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

async function standIn(t, devices?, options = {}) {
  const [port] = await reservedPorts(1);
  const simulated = await simulate(t, devices, { standIn: { [DEMO.webcam]: port }, ...options });
  return { ...simulated, base: `http://127.0.0.1:${port}` };
}

const stateOf = async (base) => JSON.parse((await answerTo(`${base}/state`)).body).result;

suite("a stand-in", (test) => {
  test("takes a port, alone or after a host, and names a value that is neither", async (t) => {
    const good = { 80: "127.0.0.1", "0.0.0.0:80": "0.0.0.0", "[::]:80": "::", "pi-4.local:80": "pi-4.local" };
    for (const [value, expected] of Object.entries(good)) {
      const [{ host, port }] = parseStandIns([`cam=${value}`]);
      assert.deepEqual([host, port], [expected, 80]);
    }
    for (const value of "0 65536 -1 80.5 0x50 :80 pi pi: ::1:80 [pi]:80 [::1] 0:80 1.2.3:80 http://pi:80".split(" ")) {
      const { message } = await failure(simulate(t, [], { standIn: [`cam=${value}`] }));
      assert.ok(message.startsWith(`--stand-in "cam=${value}" needs a port`), message);
    }
  });

  test("a port in use, or a node with no video, stops the start and leaves no port open", async (t) => {
    const [free, taken] = await reservedPorts(2);
    const other = createServer().listen(taken, "127.0.0.1");
    t.after(() => other.close());
    for (const [second, cause] of [
      [`${DEMO.grabber}=${taken}`, /port is in use/],
      [`${DEMO.metadata}=${taken}`, /metadata/],
    ]) {
      const { message } = await failure(simulate(t, undefined, { standIn: [`${DEMO.webcam}=${free}`, second] }));
      assert.ok(message.startsWith(`--stand-in "${second}"`), message);
      assert.match(message, cause);
      const probe = createServer().listen(free, "127.0.0.1");
      await once(probe, "listening");
      await once(probe.close(), "close");
    }
  });

  test("serves pictures whatever front ends append, and nothing else of the agent", async (t) => {
    const { base, agent } = await standIn(t);
    assert.deepEqual(agent.standIns, [{ device: DEMO.webcam, url: `${base}/` }]);
    for (const path of ["snapshot?1700000000", "?action=snapshot&bypassCache=1", "?action=snapshot?t=1&width=x"])
      assert.ok(await isPicture((await answerTo(`${base}/${path}`)).body), path);
    for (const path of ["stream?cacheBust=1", "?action=stream&1700000000", "?action=stream_0"])
      await (await mjpegViewer(t, `${base}/${path}`)).next(isPicture);
    for (const path of ["devices", "metrics", "ui.js", "devices/%2Fdemo%2Fvideo2/snapshot.jpg", "?action=command"])
      assert.equal((await answerTo(`${base}/${path}`)).status, 404, path);
    assert.equal((await stateOf(base)).stream.clients, 3);
    assert.equal(agent.services.limits.connectionCount >= 3, true);
  });

  test("admits the names of stock set-ups, and tells any other what to do", async (t) => {
    const { base, url } = await standIn(t, undefined, { allowHosts: ["cam.example"] });
    for (const host of ["mjpgstreamer1", `${hostname()}.local`, `${hostname()}.lan`, "cam.example", "192.0.2.7:8080"])
      assert.equal((await answerTo(`${base}/state`, { host })).status, 200, host);
    assert.equal((await answerTo(url, { host: "mjpgstreamer1" })).status, 403);
    for (const host of ["other.example", "mjpgstreamer1.example", `${hostname()}.lan.example`]) {
      const { status, body } = await answerTo(`${base}/snapshot`, { host });
      assert.deepEqual([status, /--allow-host/.test(body)], [403, true], host);
    }
    const from = (origin) => answerTo(`${base}/snapshot`, { host: "192.0.2.7:8080", origin });
    assert.equal((await from("http://192.0.2.7")).headers["access-control-allow-origin"], "http://192.0.2.7");
    for (const origin of ["http://192.0.2.8", "https://other.example", "null"])
      assert.match(`${(await from(origin)).body}`, /--allow-origin/);
  });

  test("waits for a camera that is plugged in later, and logs that once", async (t) => {
    const { base, kernel, log } = await standIn(t, []);
    const viewer = await mjpegViewer(t, `${base}/stream`);
    await viewer.next(isPlaceholder);
    await viewer.next(isPlaceholder);
    assert.equal((await answerTo(`${base}/snapshot`)).status, 503);
    assert.equal((await stateOf(base)).source.online, false);
    assert.equal(log.filter((line) => line.includes("waits for its camera")).length, 1);
    kernel.plug(webcam());
    await viewer.next(isPicture);
    await until(async () => (await stateOf(base)).source.captured_fps > 0);
  });

  test("keeps a lease holder's name from clients that have no token", async (t) => {
    const { base, open } = await standIn(t);
    await (await open()).lease("Secret project");
    const { status, body } = await answerTo(`${base}/snapshot`);
    assert.deepEqual([status, /^LEASED/.test(body), /Secret/.test(body)], [503, true, false]);
  });
});
