import { DESK, plug, startAgent, TOKEN } from "../kernel/lab/lab.ts";
import { ioctlsDuring } from "../kernel/lab/traffic.ts";
import { button, openPage } from "../support/browser.ts";
import { sleep } from "../support/suite.ts";
import { row, scoped } from "./support.ts";

/** How much each thing that a user does asks of uvcvideo. */
export async function ioctls(t) {
  const { path } = await plug(t, DESK);
  const agent = await startAgent(t);
  const camera = await (await agent.connect(t)).open(path);
  async function count(what, budget, action) {
    row(`${what}, against its budget`, "ioctls", (await ioctlsDuring(path, action)).length, budget, { most: 1 });
  }

  // A watcher's poll would add its own calls, so this is the least of several counts.
  async function whileWatched(action) {
    const counts = [];
    for (let round = 0; round < 9; round++) counts.push((await ioctlsDuring(path, () => action(round))).length);
    return Math.min(...counts);
  }

  await camera.controls();
  await count("One setControl", 4, () => camera.setControl("brightness", 100));
  await count("One setControl of a menu", 4, () => camera.setControl("auto_exposure", "manual"));
  await count("One setControl that a mode governs", 4, () => camera.setControl("exposure_time_absolute", 100));
  await camera.resetControls();
  await count("setFrameRate, granted exactly", 12, () => camera.setFrameRate(15));
  await count("setFrameRate, adjusted", 60, () => camera.setFrameRate(50));
  const controls = { brightness: 140, auto_exposure: 1, exposure_time_absolute: 200 };
  await count("apply with a mode and three controls", 45, () =>
    camera.apply({ format: "MJPG", width: 1280, height: 720, fps: 30, controls }),
  );
  await camera.resetControls();
  await scoped(async (visit) => {
    const page = await openPage(visit, "about:blank");
    await count("A page opens", 130, async () => {
      await page.goto(`${agent.url}#token=${TOKEN}&device=${path}`);
      await button(page, "Reset all").waitFor();
      // The watcher's first poll belongs to it.
      await sleep(300);
    });
    await count("Five seconds of watching", 100, () => sleep(5000));
    const watched = await whileWatched((round) => camera.setControl("brightness", round));
    row("One setControl while someone watches, against its budget", "ioctls", watched, 10, { most: 1 });
  });
}
