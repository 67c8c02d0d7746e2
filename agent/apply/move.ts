// Motor speeds that belong to one client's move, and are set to zero when that move ends.

import { invalid, V4l2Error } from "../../protocol/errors.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { canStop } from "../../protocol/video/control-range.ts";
import { Catalogue, describeControl } from "../camera/controls/catalogue.ts";
import { Motors } from "../camera/controls/motors.ts";
import { withValues } from "../camera/controls/read.ts";
import { groupByPartner, writeTogether } from "../camera/controls/write.ts";
import { wrapError } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { applySettings } from "./apply.ts";
import type { Target } from "./video-settings.ts";

/** Runs the motors at these speeds, and stops any other motors that the holder has running. */
export async function driveMotors(
  target: Target,
  holder: object,
  speeds: Record<string, number>,
): Promise<ApplyResult> {
  const { file } = target;
  const others = new Set(file.memory.of(Motors).heldBy(holder));
  for (const [key, speed] of Object.entries(speeds)) {
    const control = await describeControl(file, key);
    const { id, name, kind, min, max, error } = control;
    others.delete(id);
    if (kind !== "motion")
      throw invalid(`${name} is not a speed. A move takes pan_speed, tilt_speed or zoom_continuous.`);
    if (speed && !error && !canStop(control))
      throw new V4l2Error(
        "UNSUPPORTED",
        `The driver takes only ${min} to ${max} for ${name}, ` +
          "so that motor could not be stopped. Set a position instead.",
      );
  }
  const stops = Object.fromEntries([...others].map((id) => [id, 0]));
  return applySettings(target, { controls: { ...stops, ...speeds } }, { holder });
}

/** Stops the holder's motors. If one fails to stop, the others are still stopped and nothing is rolled back. */
export async function stopMotors(file: VideoFile, holder: object): Promise<void> {
  const running = file.memory
    .of(Motors)
    .heldBy(holder)
    .flatMap((id) => file.memory.of(Catalogue).get(id) ?? []);
  const failures: unknown[] = [];
  for (const group of groupByPartner((await withValues(file, running)).map((control) => ({ control, value: 0 }))))
    await writeTogether(file, group).catch((error) => failures.push(error));
  if (failures.length) throw wrapError(failures[0], {}, failures.slice(1));
}
