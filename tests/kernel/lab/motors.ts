import { until } from "../../support/suite.ts";
import { v4l2ctl } from "./lab.ts";
import { loggedWebcam } from "./traffic.ts";

let shared: ReturnType<typeof loggedWebcam>;

/** Pan and tilt, as v4l2-ctl reads them. */
export const headOf = async (path) =>
  (await v4l2ctl(path, "-C pan_absolute,tilt_absolute")).match(/-?\d+/g).map(Number);

export const untilHeadAt = (path, pan, tilt) => until(async () => `${await headOf(path)}` === `${pan},${tilt}`);

/** The writes that can move something. */
export const moves = (writes) => writes.filter((write) => /^(panTilt|zoom|focus )/.test(write));

/** A webcam whose head takes 3 s for any move. It stays plugged in, and each test finds it at home and at rest. */
export async function motorWebcam() {
  shared ??= loggedWebcam({ after() {} }, { travelMs: 3000 });
  const webcam = await shared;
  const isHome = `${await headOf(webcam.path)}` === "0,0";
  const home = isHome ? "" : ",pan_absolute=0,tilt_absolute=0";
  await v4l2ctl(webcam.path, `-c pan_speed=0,tilt_speed=0,zoom_absolute=100,brightness=128${home}`);
  await untilHeadAt(webcam.path, 0, 0);
  await webcam.writes();
  return webcam;
}
