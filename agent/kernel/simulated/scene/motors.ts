import { Cid } from "../../../../codec-as/constants.ts";
import type { ControlSpec } from "../controls.ts";
import { clamp } from "../driver.ts";

const DEGREE = 3600;
const TOP_SPEED = 4;

type Axis = ControlSpec & { min: number; max: number; step: number; default: number };

function angle(id: number, name: string, degrees: number): Axis {
  return { id, name, min: -degrees * DEGREE, max: degrees * DEGREE, step: DEGREE, default: 0 };
}

const PAN = angle(Cid.PAN_ABSOLUTE, "Pan, Absolute", 30);
const TILT = angle(Cid.TILT_ABSOLUTE, "Tilt, Absolute", 15);
const ZOOM: Axis = { id: Cid.ZOOM_ABSOLUTE, name: "Zoom, Absolute", min: 100, max: 400, step: 1, default: 100 };

/** A webcam's pan, tilt and zoom, which take effect at once. */
export const DIGITAL_AIM: ControlSpec[] = [PAN, TILT, ZOOM];

/** The position and speed controls of one motor. Its position follows from the time, so it needs no timer. */
function motor(
  axis: Axis,
  speedId: number,
  speedName: string,
  unitsPerSecond: number,
  now: () => number,
): ControlSpec[] {
  let travel = { from: axis.default, to: axis.default, since: 0, rate: 0 };
  let speed = 0;
  function position(): number {
    const reach = (travel.rate * (now() - travel.since)) / 1000;
    return travel.from + clamp(travel.to - travel.from, -reach, reach);
  }
  function go(to: number, rate = unitsPerSecond): void {
    travel = { from: position(), to, since: now(), rate };
  }
  function run(wanted: number): void {
    if (wanted) go(wanted > 0 ? axis.max : axis.min, (unitsPerSecond * Math.abs(wanted)) / TOP_SPEED);
    // A motor stops at its next step. Writing 0 to one that has no speed leaves its travel alone.
    else if (speed) go((speed > 0 ? Math.ceil : Math.floor)(position() / axis.step) * axis.step);
    speed = wanted;
  }
  return [
    { ...axis, live: position, onWrite: go },
    { id: speedId, name: speedName, min: -TOP_SPEED, max: TOP_SPEED, onWrite: run },
  ];
}

/** Pan, tilt and zoom that take time to travel, and obey speeds. */
export function motorControls(now = () => performance.now()): ControlSpec[] {
  return [
    ...motor(PAN, Cid.PAN_SPEED, "Pan, Speed", 20 * DEGREE, now),
    ...motor(TILT, Cid.TILT_SPEED, "Tilt, Speed", 15 * DEGREE, now),
    ...motor(ZOOM, Cid.ZOOM_CONTINUOUS, "Zoom, Continuous", 150, now),
  ];
}
