// Pictures from the lab's webcam, through the agent and through ustreamer.
import { get } from "node:http";
import { connect } from "node:net";
import { background, DESK, exec, plug, startAgent, TOKEN, v4l2ctl, vm } from "../kernel/lab/lab.ts";
import { sleep, until } from "../support/suite.ts";
import { interleave, median, row, scoped } from "./support.ts";

const SECONDS = 8;
const ROUNDS = 3;
const POLLS = 15;
/** V8 compiles a function once it has run for a while. */
const WARM_UP_SECONDS = 30;
const WARM_UP_POLLS = 600;

/** The most processor time for a frame of MJPG, as a multiple of ustreamer's. */
const MJPG_TARGET = 1.25;

const MODES = {
  "MJPG 1280x720": ["width=1280,height=720,pixelformat=MJPG", "-m MJPEG -r 1280x720 -c HW"],
  "YUYV 640x480": ["width=640,height=480,pixelformat=YUYV", "-m YUYV -r 640x480 -c CPU -q 80"],
};

async function processorMs(pid) {
  const [user, system] = (await exec(`echo $(</proc/${pid}/stat)`)).split(" ").slice(13, 15);
  return (Number(user) + Number(system)) * 10;
}

/** Returns the function that counts the frames that each viewer has had. */
async function view(t, url, viewers) {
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
  return () => counts.reduce((sum, count) => sum + count) / viewers;
}

async function watch(t, { stream, pid }, viewers, seconds = SECONDS) {
  const count = await view(t, stream, viewers);
  const [msBefore, framesBefore, start] = [await processorMs(pid), count(), performance.now()];
  await sleep(seconds * 1000);
  const spentMs = (await processorMs(pid)) - msBefore;
  const frames = count() - framesBefore;
  return { fps: (frames * 1000) / (performance.now() - start), ms: spentMs / frames };
}

/** On a new connection, as curl and cron do. */
function fetchOnce(url) {
  return new Promise((resolve, reject) =>
    get(url, { agent: false }, (response) =>
      response.statusCode === 200 ? response.resume().on("end", resolve) : reject(new Error(response.statusMessage)),
    ).on("error", reject),
  );
}

/** A whole command, as a script on the host runs it. */
async function curlMs({ snapshot }) {
  const loop = `for poll in {1..${POLLS}}; do start=$EPOCHREALTIME; curl -sfo /dev/null '${snapshot}'; echo $start $EPOCHREALTIME; read -rt 0.2 <> <(:); done; true`;
  const spans = (await exec(loop)).split("\n").map((line) => line.split(" ").map(Number));
  return median(spans.map(([start, end]) => (end - start) * 1000));
}

/** @param isStandIn Whether the stream comes from a stand-in's port, and not from the agent's own. */
async function contest(t, isStandIn = false) {
  const { path } = await plug(t, DESK);
  const [port, standInPort] = (await vm()).ports.slice(2);
  const agent = await startAgent(t, { flags: isStandIn ? `--stand-in ${path}=0.0.0.0:${standInPort}` : "" });
  const camera = await (await agent.connect(t)).open(path);
  const at = (file) => `${agent.url}devices/${camera.info.id}/${file}?token=${TOKEN}`;
  const stream = isStandIn ? `http://127.0.0.1:${standInPort}/stream` : at("stream.mjpg");
  async function ours() {
    if (isStandIn) await camera.release();
    return { stream, snapshot: `${at("snapshot.jpg")}&keep=2`, pid: agent.pid };
  }
  async function ustreamer(round, mode) {
    const program = await background(round, `ustreamer -d ${path} ${MODES[mode][1]} -f 30 -s 0.0.0.0 -p ${port}`);
    await program.printed(/Capturing/);
    const base = `http://127.0.0.1:${port}`;
    return { stream: `${base}/stream`, snapshot: `${base}/snapshot`, pid: program.pid };
  }
  async function run(serve, mode, measure) {
    // A stand-in lets go of its camera only under a lease.
    if (isStandIn) await camera.lease("benchmark");
    await until(() => v4l2ctl(path, `-v ${MODES[mode][0]} -p 30`));
    let result: unknown;
    await scoped(async (round) => {
      result = await measure(round, await serve(round, mode));
    });
    return result;
  }
  return {
    alone: (mode, measure) => run(ours, mode, measure),
    /** Returns the function that gives both medians of a figure. */
    async both(mode, measure) {
      const results = await interleave(ROUNDS, {
        ours: () => run(ours, mode, measure),
        theirs: () => run(ustreamer, mode, measure),
      });
      return (field) => [results.ours, results.theirs].map((rounds) => median(rounds.map((round) => round[field])));
    },
  };
}

async function compareStreams({ alone, both }, mode, viewerCounts, most) {
  await alone(mode, (round, server) => watch(round, server, 1, WARM_UP_SECONDS));
  for (const viewers of viewerCounts) {
    const of = await both(mode, (round, server) => watch(round, server, viewers));
    const who = viewers > 1 ? `${viewers} viewers` : "1 viewer";
    row(`${mode} to ${who}, against ustreamer`, "fps", ...of("fps"), { least: 0.98 });
    row("Its processor time a frame", "ms", ...of("ms"), viewers === 1 ? { most } : {});
  }
}

export async function streaming(t) {
  const contenders = await contest(t);
  await compareStreams(contenders, "MJPG 1280x720", [1, 10], MJPG_TARGET);
  await compareStreams(contenders, "YUYV 640x480", [1, 10], 2);
}

export async function standIn(t) {
  await compareStreams(await contest(t, true), "MJPG 1280x720", [1], MJPG_TARGET);
}

export async function snapshots(t) {
  const { alone, both } = await contest(t);
  for (const mode of Object.keys(MODES)) {
    await alone(mode, async (_, { snapshot }) => {
      for (let poll = 0; poll < WARM_UP_POLLS; poll++) await fetchOnce(snapshot);
    });
    const of = await both(mode, async (_, server) => {
      // The first request starts the stream.
      await fetchOnce(server.snapshot);
      return { curl: await curlMs(server) };
    });
    row(`A polled snapshot of ${mode} by curl on the camera's host, against ustreamer`, "ms", ...of("curl"), {
      most: 2,
    });
  }
}

/** The agent hangs up on such a viewer in the end, so a new one comes every few seconds. */
export async function deafViewer(t) {
  const { alone } = await contest(t);
  await alone("MJPG 1280x720", async (round, { stream, pid }) => {
    const residentMb = async () => Number(/VmRSS:\s+(\d+)/.exec(await exec(`cat /proc/${pid}/status`))[1]) / 1024;
    const { port, pathname, search } = new URL(stream);
    async function neglect(seconds) {
      for (let spent = 0; spent < seconds; spent += 10) {
        const socket = connect(port, "127.0.0.1").on("error", () => {});
        socket.pause().write(`GET ${pathname}${search} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`);
        round.after(() => socket.destroy());
        await sleep(10_000);
      }
      return residentMb();
    }
    const early = await neglect(40);
    row("Resident memory after 2 more minutes of viewers that never read", "MB", await neglect(120), early, {
      most: 1.1,
    });
  });
}
