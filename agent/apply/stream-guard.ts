import { settingOf } from "../../protocol/video/control-range.ts";
import { rowOf } from "../camera/controls/kinds.ts";
import { readControl } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { writeTogether } from "../camera/controls/write.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { inWriteOrder } from "./control-order.ts";

/** What is wrong with a control is reported where it is used, and must not stop a preview. */
const ignore = () => undefined;

/**
 * Some cameras forget their controls when a stream starts, unseen by the driver. This notes the present values, and
 * returns the function that writes them again and says whether there were any. It never turns the camera, and moves a
 * lens only back to where the stream's start found it.
 */
export async function guardControls(file: VideoFile, keys: string[]): Promise<() => Promise<boolean>> {
  const noted: ControlWrite[] = [];
  for (const key of keys) {
    const control = await readControl(file, key).catch(ignore);
    const value =
      control && control.value !== null && !rowOf(control).aims && control.movingTo === undefined
        ? settingOf(control)
        : undefined;
    if (control && value !== undefined) noted.push({ control, value });
  }
  async function isNeeded({ control: { id, kind, value } }: ControlWrite): Promise<boolean> {
    return kind !== "position" || ((await readControl(file, id).catch(ignore))?.value ?? value) !== value;
  }
  return async () => {
    const writes: ControlWrite[] = [];
    for (const write of noted) if (await isNeeded(write)) writes.push(write);
    for (const group of inWriteOrder(file.info.driver, writes)) await writeTogether(file, group).catch(ignore);
    return writes.length > 0;
  };
}
