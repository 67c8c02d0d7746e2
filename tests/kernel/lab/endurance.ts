import { until } from "../../support/suite.ts";
import { DESK, exec, plug, startAgent } from "./lab.ts";

/**
 * Replugs a watched, previewed webcam and calls vivid. Gives the number of device descriptors and mappings that the
 * agent holds after a first run of a quarter of the length, and after the full run.
 */
export async function endure(t, replugs, calls) {
  const webcam = await plug(t, { ...DESK, serial: "ENDURE" });
  const agent = await startAgent(t);

  async function work(share) {
    const host = await agent.connect(t);
    const [camera, vivid] = [await host.open(webcam.path), await host.open("/dev/video0")];
    let returns = 0;
    await camera.watch(({ present }) => present && returns++);
    for (let cycle = 1; cycle <= replugs * share; cycle++) {
      await camera.setFormat({ format: "MJPG" });
      const frames = camera.frames();
      await frames.next();
      await webcam.replug();
      await frames.return();
      await until(() => returns >= cycle);
    }
    let left = calls * share;
    const lane = async () => {
      while (left-- > 0) await (left % 100 ? vivid.getParm() : vivid.setControl("hue", left % 7));
    };
    await Promise.all(Array.from({ length: 64 }, lane));
    host.close();
    const proc = `/proc/${agent.pid}`;
    const held = async () =>
      (await agent.descriptors()).length + Number(await exec(`grep -c /dev/video ${proc}/maps; true`));
    await until(async () => (await held()) === 0, 10).catch(() => {});
    return { held: await held() };
  }

  return { before: await work(0.25), after: await work(1) };
}
