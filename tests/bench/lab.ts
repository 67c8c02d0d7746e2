import { get } from "node:http";
import { buildSync } from "esbuild";
import { endure } from "../kernel/lab/endurance.ts";
import { background, DESK, exec, plug, startAgent, TOKEN, v4l2ctl, vm } from "../kernel/lab/lab.ts";
import { sleep, until } from "../support/suite.ts";
import { interleave, median, noneRow, row, SETTLE_MS, scoped } from "./support.ts";

const GUEST = "tests/bench/generated/guest.js";
const SECONDS = 8;

export async function inGuest(what) {
  buildSync({
    entryPoints: ["tests/bench/guest.ts"],
    outfile: GUEST,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
    external: ["#built/*"],
  });
  console.log(await exec(`${process.execPath} ${GUEST} ${what}`));
}

/** Frames a second for each viewer, and the server's share of one core. */
async function watch(t, url, pid, viewers) {
  const counts = Array(viewers).fill(0);
  for (const index of counts.keys()) {
    const request = get(url, (response) =>
      response
        .on("error", () => {})
        .on("data", (chunk) => {
          counts[index] += chunk.toString("latin1").split("Content-Type: image/jpeg").length - 1;
        }),
    );
    t.after(() => request.on("error", () => {}).destroy());
  }
  await until(() => counts.every((count) => count > 60), 120);
  const ticks = async () =>
    (await exec(`echo $(</proc/${pid}/stat)`))
      .split(" ")
      .slice(13, 15)
      .reduce((sum, field) => sum + Number(field), 0);
  const total = () => counts.reduce((sum, count) => sum + count);
  const [ticksBefore, framesBefore, start] = [await ticks(), total(), performance.now()];
  await sleep(SECONDS * 1000);
  const seconds = (performance.now() - start) / 1000;
  return { fps: (total() - framesBefore) / viewers / seconds, cpu: ((await ticks()) - ticksBefore) / seconds };
}

export async function streaming(t) {
  const { path } = await plug(t, DESK);
  const agent = await startAgent(t);
  const { id } = (await (await agent.connect(t)).open(path)).info;
  const port = (await vm()).ports[2];
  const contender = (serve, viewers) => async () => {
    await until(() => v4l2ctl(path, "-v width=1280,height=720,pixelformat=MJPG -p 30"));
    let result: unknown;
    await scoped(async (round) => {
      result = await watch(round, ...(await serve(round)), viewers);
    });
    return result;
  };
  const ours = () => [`${agent.url}devices/${id}/stream.mjpg?token=${TOKEN}`, agent.pid];
  async function ustreamer(round) {
    const program = await background(
      round,
      `ustreamer -d ${path} -m MJPEG -r 1280x720 -f 30 -c HW -s 0.0.0.0 -p ${port}`,
    );
    await program.printed(/Capturing/);
    return [`http://127.0.0.1:${port}/stream`, program.pid];
  }
  for (const viewers of [1, 10]) {
    const results = await interleave(3, { ours: contender(ours, viewers), theirs: contender(ustreamer, viewers) });
    const both = (field) => [results.ours, results.theirs].map((rounds) => median(rounds.map((round) => round[field])));
    row(`MJPEG 720p30 to ${viewers} viewer${viewers > 1 ? "s" : ""}, against ustreamer`, "fps", ...both("fps"), {
      least: 0.98,
    });
    row("Its CPU", "%", ...both("cpu"));
  }
}

export async function endurance(t) {
  const { before, after, again } = await endure(t, 100, 100_000, SETTLE_MS);
  function compare(when, later, earlier) {
    row(`Resident memory after ${when}`, "MB", later.residentMb, earlier.residentMb, { most: 1.1 });
    row("All its descriptors then", "", later.descriptors, earlier.descriptors, { most: 1 });
    noneRow("Descriptors and mappings of devices then", later.held);
  }
  compare("100 replugs and 100,000 calls, against before", after, before);
  compare("as many again, against the first 100", await again(), after);
}
