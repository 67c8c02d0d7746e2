// The agent reads moving motors until they stop, whether or not a client is waiting for them.
import { setTimeout as sleep } from "node:timers/promises";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { isAt, Motors } from "../camera/controls/motors.ts";
import { checkTravel, readControls } from "../camera/controls/read.ts";
import type { CachedFile } from "../plugged/cached-file.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";

const CHECK_MS = 250;

const followed = new WeakSet<PluggedDevice>();

/** A motor's target must be forgotten when it arrives, or a later write to the other axis would send it again. */
export async function followTravel(plugged: PluggedDevice, file: CachedFile): Promise<void> {
  if (followed.has(plugged)) return;
  followed.add(plugged);
  while (plugged.memory.of(Motors).travelling.length) {
    await sleep(CHECK_MS, undefined, { ref: false });
    if (plugged.isGone) break;
    // A client's own calls report what is wrong.
    await file.read(checkTravel, { mergeKey: "travel" }).catch(plugged.ignoreFailure);
  }
  followed.delete(plugged);
}

/** Waits outside the device's queue until all motors have stopped, and adds their final positions to the result. */
export async function afterArrival(
  plugged: PluggedDevice,
  file: CachedFile,
  result: ApplyResult,
  strict?: boolean,
): Promise<ApplyResult> {
  const { moving = [], granted } = result;
  const motors = plugged.memory.of(Motors);
  // New writes can keep a motor going for ever.
  const deadline = performance.now() + LIMITS.travelMs;
  while (motors.travelling.length && !plugged.isGone && performance.now() < deadline) await sleep(CHECK_MS / 5);
  if (plugged.isGone)
    throw new V4l2Error("DEVICE_GONE", `${plugged.info.path} was gone before its motors had arrived.`);
  if (moving.length === 0) return result;
  const positions = await file.read((open) => readControls(open, moving));
  const unfinished = positions.flatMap(({ name, movingTo }) => (movingTo === undefined ? [] : name));
  const hasMissed = (control: Control) =>
    control.value !== null && !isAt(control, Number(control.value), Number(granted.controls?.[control.name]));
  const missed = positions.filter((control) => control.movingTo === undefined && hasMissed(control));
  const misses = missed.map(({ name, value }) => ({
    setting: name,
    reason: `${name} came to rest at ${value}, not ${granted.controls?.[name]}: it met a limit, or was sent elsewhere.`,
  }));
  // Other clients may have changed the camera meanwhile, so nothing is rolled back.
  if (strict && misses[0])
    throw new V4l2Error("ADJUSTED", misses.map(({ reason }) => reason).join(" "), {
      setting: misses[0].setting,
      restored: false,
    });
  const controls = {
    ...granted.controls,
    ...Object.fromEntries(missed.map(({ name, value }) => [name, Number(value)])),
  };
  return {
    ...result,
    exact: result.exact && misses.length === 0,
    granted: { ...granted, controls },
    adjusted: [...result.adjusted, ...misses],
    moving: unfinished.length ? unfinished : undefined,
  };
}
