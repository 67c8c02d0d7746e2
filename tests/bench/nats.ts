import { connect } from "@nats-io/transport-node";
import { labAt, natsServer } from "../support/nats.ts";
import { start } from "../support/process.ts";
import { assert, scratchFolder } from "../support/suite.ts";
import { latencies } from "./calls.ts";
import { elapsedMs, interleave, median, residentMb, row } from "./support.ts";

const helper = (t, ...args) => start(t, process.execPath, ["tests/bench/nats-hosts.js", ...args]).printed(/ready/);

async function labOf(t, count) {
  const server = await natsServer(t);
  const emptyMb = residentMb(server.child.pid);
  await helper(t, server.url, `${count}`, scratchFolder(t));
  return { server, count, addedMb: residentMb(server.child.pid) - emptyMb, lab: await labAt(t, server.url) };
}

export async function nats(t) {
  const [few, many] = [await labOf(t, 20), await labOf(t, 200)];
  await helper(t, few.server.url);
  const bare = await connect({ servers: few.server.url });
  t.after(() => bare.close());
  const camera = await (await few.lab.connect("host-0")).open("/demo/video0");
  const request = new Uint8Array(262);
  const times = await interleave(15, {
    ours: () => latencies(1000, () => camera.getParm()),
    bare: () => latencies(1000, () => bare.request("echo", request)),
  });
  row(
    "getParm through NATS, against a bare request and reply",
    "µs",
    median(times.ours.flat()),
    median(times.bare.flat()),
    { most: 2 },
  );

  let gain = 0;
  // Timed from the first camera that is reached, since the search before it varies by more than 20 hosts take.
  const configure =
    ({ lab, count }) =>
    async () => {
      const settings = { fps: gain % 2 ? 15 : 30, controls: { gain: ++gain } };
      let start: number;
      const results = await lab.forEachCamera({ hosts: "*" }, (each) => {
        start ??= performance.now();
        return each.apply(settings);
      });
      assert.equal(results.filter(({ value }) => value?.exact).length, count);
      return performance.now() - start;
    };
  const search =
    ({ lab }) =>
    () =>
      elapsedMs(() => lab.hosts());
  const sweeps = await interleave(7, {
    few: configure(few),
    many: configure(many),
    findFew: search(few),
    findMany: search(many),
  });
  const [small, large, findSmall, findLarge] = Object.values(sweeps).map(median);
  row("Discovering 200 hosts, against 20 (both with a 500 ms wait for stragglers)", "ms", findLarge, findSmall, {
    most: 10,
  });
  row("Then configuring 200 hosts, against 20", "ms", large, small, { most: 10 });
  row("The NATS server's added memory for 200 hosts, against 20", "MB", many.addedMb, few.addedMb, { most: 10 });
}
