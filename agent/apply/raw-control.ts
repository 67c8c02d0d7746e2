import { behaviourOf } from "../camera/controls/kinds.ts";
import { applySettings } from "./apply.ts";
import type { Target } from "./video-settings.ts";

/** Runs a client's raw S_CTRL. A motor, or one half of a paired USB control, goes through `applySettings` instead. */
export async function setRawControl(target: Target, data: Uint8Array): Promise<Uint8Array> {
  const { encode, decode } = target.file.codec.ioctls.VIDIOC_S_CTRL;
  const { id, value } = decode(data);
  const { kind, partner, drives } = behaviourOf({ id });
  if (kind !== "position" && !partner && !drives) return target.file.raw("VIDIOC_S_CTRL", data);
  // If the device lacks the control, this throws the driver's own error.
  await target.file.call("VIDIOC_QUERY_EXT_CTRL", { id });
  const { granted } = await applySettings(target, { controls: { [id]: value } }, {});
  return encode({ id, value: Number(Object.values(granted.controls ?? {})[0]) });
}
