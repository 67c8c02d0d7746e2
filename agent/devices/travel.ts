// Positions that are on their way are followed until they rest, whether or not anyone asks.
import { setTimeout as sleep } from "node:timers/promises";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { isAt, Motors } from "../camera/controls/motors.ts";
import { checkTravel, readControls } from "../camera/controls/read.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { PluggedDevice } from "./plugged-device.ts";

const CHECK_MS = 250;

type Read = <Value>(job: (file: VideoFile) => Promise<Value>) => Promise<Value>;

const followed = new WeakSet<PluggedDevice>();

/** A target that was kept past its move would be written again with its partner, perhaps long after. */
export async function followTravel(plugged: PluggedDevice, read: Read): Promise<void> {
  if (followed.has(plugged)) return;
  followed.add(plugged);
  while (plugged.memory.of(Motors).travelling.length) {
    await sleep(CHECK_MS, undefined, { ref: false });
    if (plugged.isRetired) break;
    // A client's own calls report what is wrong.
    await read(checkTravel).catch(() => {});
  }
  followed.delete(plugged);
}

/** Waits, outside the device's queue, until all positions rest. Returns the result with where its own did. */
export async function afterArrival(
  plugged: PluggedDevice,
  read: Read,
  result: ApplyResult,
  strict?: boolean,
): Promise<ApplyResult> {
  const { moving = [], granted } = result;
  const motors = plugged.memory.of(Motors);
  // New orders can keep a motor going for ever.
  const deadline = performance.now() + LIMITS.travelMs;
  while (motors.travelling.length && !plugged.isRetired && performance.now() < deadline) await sleep(CHECK_MS / 5);
  if (plugged.isRetired)
    throw new V4l2Error("DEVICE_GONE", `${plugged.info.path} was gone before its motors had arrived.`);
  if (moving.length === 0) return result;
  const positions = await read((file) => readControls(file, moving));
  const unfinished = positions.flatMap(({ name, movingTo }) => (movingTo === undefined ? [] : name));
  const hasMissed = (control: Control) =>
    control.value !== null && !isAt(control, Number(control.value), Number(granted.controls?.[control.name]));
  const astray = positions.filter((control) => control.movingTo === undefined && hasMissed(control));
  const misses = astray.map(({ name, value }) => ({
    setting: name,
    reason: `${name} came to rest at ${value}, not ${granted.controls?.[name]}: it met a limit, or was sent elsewhere.`,
  }));
  // Others have had the camera meanwhile, so nothing is put back.
  if (strict && misses[0])
    throw new V4l2Error("ADJUSTED", misses.map(({ reason }) => reason).join(" "), {
      setting: misses[0].setting,
      restored: false,
    });
  const controls = {
    ...granted.controls,
    ...Object.fromEntries(astray.map(({ name, value }) => [name, Number(value)])),
  };
  return {
    ...result,
    exact: result.exact && misses.length === 0,
    granted: { ...granted, controls },
    adjusted: [...result.adjusted, ...misses],
    moving: unfinished.length ? unfinished : undefined,
  };
}
