// What one person waits while another floods the agent, or runs a script that has forgotten an await.
import { fork } from "node:child_process";
import { connect } from "#built/client/index";
import { DESK, plug, startAgent } from "../kernel/lab/lab.ts";
import { button, openPage } from "../support/browser.ts";
import { agentProcess } from "../support/commands.ts";
import { DEMO, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { sleep } from "../support/suite.ts";
import { elapsedMs, median, row, scoped } from "./support.ts";

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** A person's calls are spread over time, so they meet the flood's bursts as often as those happen. */
async function callTimes(camera) {
  const times = [];
  for (const end = performance.now() + 3000; performance.now() < end; await sleep(5))
    times.push(await elapsedMs(() => camera.getParm()));
  return times;
}

export async function floods(t) {
  const { url } = await agentProcess(t, ["--token", TOKEN, "--view-token", VIEW_TOKEN]);
  const host = await connect(url, { token: TOKEN });
  t.after(() => host.close());
  const camera = await host.open(DEMO.webcam);
  for (let call = 0; call < 5000; call++) await camera.getParm();
  const page = await openPage(t, "about:blank");
  async function pageMs() {
    const ms = await elapsedMs(async () => {
      await page.goto(`${url}#token=${TOKEN}&device=${DEMO.webcam}`);
      await button(page, "Reset all").waitFor();
    });
    await page.goto("about:blank");
    return ms;
  }
  await pageMs();
  const quietPageMs = await pageMs();
  for (const kind of ["calls", "HTTP requests", "HTTP requests without a token", "new connections"])
    await scoped(async (scope) => {
      const quiet = await callTimes(camera);
      const flooder = fork("tests/bench/flooder.js", [new URL(url).port, kind, VIEW_TOKEN], { execArgv: [] });
      scope.after(() => flooder.kill());
      // A flood is served until it has used up its burst.
      await sleep(2000);
      const loud = await callTimes(camera);
      row(`getParm in a flood of ${kind}, p50, against quiet`, "ms", median(loud), median(quiet), { most: 10 });
      row("The same, mean", "ms", mean(loud), mean(quiet), { most: 10 });
      row("The page loading meanwhile, against quiet", "ms", await pageMs(), quietPageMs);
    });
}

const SIZES = [
  { width: 640, height: 480 },
  { width: 1280, height: 720 },
];
const RUNAWAYS = {
  controls: (camera, step) => camera.apply({ controls: { gain: step % 100 } }),
  modes: (camera, step) => camera.apply({ format: "MJPG", ...SIZES[step % 2] }),
};

export async function runaway(t) {
  const { path } = await plug(t, DESK);
  const agent = await startAgent(t);
  const person = await (await agent.connect(t)).open(path);
  await person.apply({ format: "MJPG", ...SIZES[0] });
  let onFrame = () => {};
  const nextFrame = () => new Promise((resolve) => (onFrame = resolve));
  (async () => {
    for await (const _ of person.frames()) onFrame();
  })().catch(() => {});
  let brightness = 0;
  const write = () => elapsedMs(() => person.setControl("brightness", ++brightness));
  const threeWrites = async () => (await write()) + (await write()) + (await write());
  for (const [kind, change] of Object.entries(RUNAWAYS)) {
    for (let step = 0; step < 4; step++) await change(person, step).then(write).then(nextFrame);
    const quietMs = await threeWrites();
    const host = await agent.connect(t);
    const script = await host.open(path);
    let step = 0;
    const loop = setInterval(() => change(script, step++).catch(() => {}), 1);
    const [writes, pictures] = [[], []];
    for (const end = performance.now() + 4000; performance.now() < end; ) {
      await sleep(300);
      writes.push(await write());
      pictures.push(await elapsedMs(nextFrame));
    }
    clearInterval(loop);
    host.close();
    row(`The slowest write beside a runaway script of ${kind}, against 1 s`, "ms", Math.max(...writes), 1000, {
      most: 1,
    });
    row("The longest wait for a frame after it, against 1 s", "ms", Math.max(...pictures), 1000);
    row("Three writes once the script has gone, against three before it", "ms", await threeWrites(), quietMs);
  }
}
