// Positions that are on their way are followed until they rest, whether or not anyone asks.
import { setTimeout as sleep } from "node:timers/promises";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { isAt, Motors } from "../camera/controls/motors.ts";
import { checkTravel, readControls } from "../camera/controls/read.ts";
import type { VideoFile } from "../open-node/video-file.ts";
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

/** Waits, outside the device's queue, until the result's positions rest. Returns it with where they did. */
export async function afterArrival(
  plugged: PluggedDevice,
  read: Read,
  result: ApplyResult,
  strict?: boolean,
): Promise<ApplyResult> {
  const { moving = [], granted } = result;
  const { memory } = plugged;
  const isUnderWay = () =>
    memory.of(Motors).travelling.some((id) => moving.includes(memory.of(Catalogue).get(id)?.name ?? ""));
  while (isUnderWay() && !plugged.isRetired) await sleep(CHECK_MS / 5);
  if (plugged.isRetired)
    throw new V4l2Error("DEVICE_GONE", `${plugged.info.path} was gone before ${moving.join(" and ")} had arrived.`);
  const hasMissed = (control: Control) =>
    control.value !== null && !isAt(control, Number(control.value), Number(granted.controls?.[control.name]));
  const astray = (await read((file) => readControls(file, moving))).filter(hasMissed);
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
    moving: undefined,
  };
}
