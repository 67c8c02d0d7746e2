import { rowOf } from "../camera/controls/kinds.ts";
import { applySettings } from "./apply.ts";
import type { Target } from "./video-settings.ts";

/** A client's own S_CTRL. One for a motor, or for half of a USB control, goes the way that any other write does. */
export async function setRawControl(target: Target, data: Uint8Array): Promise<Uint8Array> {
  const { encode, decode } = target.file.codec.ioctls.VIDIOC_S_CTRL;
  const { id, value } = decode(data);
  const { kind, partner, drives } = rowOf({ id });
  if (kind !== "position" && !partner && !drives) return target.file.raw("VIDIOC_S_CTRL", data);
  // The driver's own refusal, for a control that the device lacks.
  await target.file.call("VIDIOC_QUERY_EXT_CTRL", { id });
  const { granted } = await applySettings(target, { controls: { [id]: value } }, {});
  return encode({ id, value: Number(Object.values(granted.controls ?? {})[0]) });
}
