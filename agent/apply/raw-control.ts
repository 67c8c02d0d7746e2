import { changesOf } from "../camera/change-set.ts";
import { behaviourOf } from "../camera/controls/kinds.ts";
import { readControl } from "../camera/controls/read.ts";
import { settingBefore } from "../camera/controls/write.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { applySettings } from "./apply.ts";
import { noteSideEffects } from "./note-changes.ts";
import type { Target } from "./video-settings.ts";

async function setPlainControl(file: VideoFile, id: number, data: Uint8Array): Promise<Uint8Array> {
  // The old value is only for the history. If it cannot be read, the driver still answers the write itself.
  const control = await readControl(file, id).catch(ignoreRefusal);
  if (control) await noteSideEffects(file, [control]);
  const reply = await file.raw("VIDIOC_S_CTRL", data);
  const { value } = file.codec.ioctls.VIDIOC_S_CTRL.decode(reply);
  if (control && control.kind !== "reading")
    changesOf(file)?.noteControl(
      control,
      settingBefore(file, control),
      control.type === "bitmask" ? value >>> 0 : value,
    );
  return reply;
}

/** Runs a client's raw S_CTRL. A motor, or one half of a paired USB control, goes through `applySettings` instead. */
export async function setRawControl(target: Target, data: Uint8Array): Promise<Uint8Array> {
  const { encode, decode } = target.file.codec.ioctls.VIDIOC_S_CTRL;
  const { id, value } = decode(data);
  const { kind, partner, drives } = behaviourOf({ id });
  if (kind !== "position" && !partner && !drives) return setPlainControl(target.file, id, data);
  // If the device lacks the control, this throws the driver's own error.
  await target.file.call("VIDIOC_QUERY_EXT_CTRL", { id });
  const { granted } = await applySettings(target, { controls: { [id]: value } }, {});
  return encode({ id, value: Number(Object.values(granted.controls ?? {})[0]) });
}
