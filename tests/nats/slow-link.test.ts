import { labAt, member, natsServer } from "../support/nats.ts";
import { DEMO, TOKEN } from "../support/simulator.ts";
import { slowLink } from "../support/slow-link.ts";
import { assert, suite } from "../support/suite.ts";

suite("NATS on a slow link", (test) => {
  for (const whose of ["agent", "client"])
    test(`when it is the ${whose}'s, other sessions' replies pass a recording's frames`, async (t) => {
      const server = await natsServer(t);
      const link = await slowLink(t, server.port, { bitsPerSecond: 2e6, roundTripMs: 50 });
      const urlOf = (who) => (who === whose ? `nats://127.0.0.1:${link.port}` : server.url);
      await member(t, urlOf("agent"), "far");
      const lab = await labAt(t, urlOf("client"));
      const [recorder, other] = await Promise.all(
        [0, 1].map(() => lab.connect("far", { token: TOKEN, reconnect: false })),
      );
      const camera = await recorder.open(DEMO.webcam);
      await camera.setFormat({ format: "YUYV", width: 1280, height: 720 });
      let frame: { data: Uint8Array } | undefined;
      const first = camera.rawFrames().next();
      first.then(({ value }) => (frame = value));
      // The bytes that the link carries between each request and its reply.
      const waits = [];
      while (!frame) {
        const before = link.carriedBytes;
        await other.devices();
        waits.push(link.carriedBytes - before);
      }
      assert.equal(frame.data.length, 1280 * 720 * 2);
      assert.ok(Math.max(...waits) < 400_000, `a reply waited behind ${Math.max(...waits)} bytes`);
      assert.deepEqual([recorder.status, other.status], ["connected", "connected"]);
    });
});
