import { Cid } from "../../codec-as/constants.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { settingOf } from "../../protocol/video/control-range.ts";
import { behaviourOf } from "../camera/controls/kinds.ts";
import { readControl } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { inWriteOrder } from "./control-order.ts";

/** uvcvideo caches most values, but asks the camera for these. Their motorised peers, such as focus, are left out. */
const UNCACHED: number[] = [Cid.EXPOSURE_ABSOLUTE, Cid.WHITE_BALANCE_TEMPERATURE, Cid.HUE];

/**
 * Some cameras reset their controls when a stream starts, without the driver noticing. This records the current values,
 * and returns a function that writes them again and says whether it wrote any. It never pans, tilts or zooms, and moves
 * a lens only back to where it was before the stream started. A control that the driver refuses is skipped, so that it
 * cannot stop a preview.
 *
 * @param fallbacks For a stream that has started already. An uncached control that is back at its default has lost its
 * value, and gets this one.
 */
export async function guardControls(
  file: VideoFile,
  keys: string[],
  fallbacks: Settings["controls"] = {},
): Promise<() => Promise<boolean>> {
  const saved: ControlWrite[] = [];
  for (const key of keys) {
    const control = await readControl(file, key).catch(ignoreRefusal);
    const value =
      control && control.value !== null && !behaviourOf(control).aimOrder && control.movingTo === undefined
        ? settingOf(control)
        : undefined;
    if (!control || value === undefined) continue;
    const fallback = UNCACHED.includes(control.id) && control.value === control.default ? fallbacks[key] : undefined;
    saved.push({ control, value: typeof fallback === "number" ? fallback : value });
  }
  async function isNeeded({ control: { id, kind, value } }: ControlWrite): Promise<boolean> {
    return kind !== "position" || ((await readControl(file, id).catch(ignoreRefusal))?.value ?? value) !== value;
  }
  return async () => {
    const writes: ControlWrite[] = [];
    for (const write of saved) if (await isNeeded(write)) writes.push(write);
    for (const group of inWriteOrder(file.info.driver, writes)) await writeTogether(file, group).catch(ignoreRefusal);
    return writes.length > 0;
  };
}
