// Extended-control calls hold pointers, so the agent builds them itself, from flags that it has queried itself.
import { CtrlFlag, CtrlWhich } from "../../../codec-as/constants.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { narrow, type Size, type Wide } from "../../../protocol/model/basics.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import type { VideoFile } from "../../open-node/video-file.ts";

/** A payload must fit one message. */
const MAX_PAYLOAD_BYTES = 1 << 20;

const NUMBER_ARRAYS = { u8: Uint8Array, u16: Uint16Array, u32: Uint32Array, bitmask: Uint32Array };

const arrayOf = (type: string) => NUMBER_ARRAYS[type as keyof typeof NUMBER_ARRAYS] ?? Int32Array;

function packPayload(file: VideoFile, { type, elementBytes }: Control, value: ControlValue): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (type === "area") return file.codec.structs.v4l2_area.encode(value as Size);
  const items = [value].flat();
  if (type === "integer64") return new Uint8Array(BigInt64Array.from(items as Wide[], BigInt).buffer);
  if (type !== "string") return new Uint8Array(new (arrayOf(type))(items as number[]).buffer);
  const payload = Buffer.alloc(items.length * elementBytes);
  for (const [index, text] of items.entries()) payload.write(text as string, index * elementBytes, elementBytes - 1);
  return payload;
}

function unpackItems({ type, elementBytes }: Control, payload: Uint8Array<ArrayBuffer>): Wide[] | string[] {
  if (type === "integer64") return Array.from(new BigInt64Array(payload.buffer), narrow);
  if (type !== "string") return Array.from(new (arrayOf(type))(payload.buffer));
  return Array.from({ length: payload.length / elementBytes }, (_, index) =>
    Buffer.from(payload.buffer, index * elementBytes, elementBytes)
      .toString()
      .replace(/\0.*/s, ""),
  );
}

function unpackPayload(file: VideoFile, control: Control, payload: Uint8Array<ArrayBuffer>): ControlValue {
  if (control.type === "compound") return payload;
  if (control.type === "area") return file.codec.structs.v4l2_area.decode(payload);
  const items = unpackItems(control, payload);
  return control.dims.length ? items : (items[0] ?? "");
}

type Call = "VIDIOC_G_EXT_CTRLS" | "VIDIOC_TRY_EXT_CTRLS" | "VIDIOC_S_EXT_CTRLS";

/** One control for each call: batches are not atomic, and uvcvideo reorders them. */
async function transfer(
  file: VideoFile,
  call: Call,
  control: Control,
  value?: ControlValue,
  which: number = CtrlWhich.CUR_VAL,
): Promise<ControlValue> {
  const { v4l2_ext_controls: header, v4l2_ext_control: entry } = file.codec.structs;
  const { id, type, flags, elements, elementBytes } = control;
  const hasPayload = (flags & CtrlFlag.HAS_PAYLOAD) !== 0;
  if (hasPayload && elements * elementBytes > MAX_PAYLOAD_BYTES) {
    throw new V4l2Error(
      "LIMIT",
      `${control.name} holds more than ${MAX_PAYLOAD_BYTES} bytes, which is more than the agent carries.`,
    );
  }
  const payload =
    hasPayload && value !== undefined
      ? packPayload(file, control, value)
      : new Uint8Array(hasPayload ? elements * elementBytes : 0);
  const payloadAt = header.size + entry.size;
  const scalar = (value ?? 0) as Wide;
  const contents = hasPayload
    ? { size: payload.length, ptr: payloadAt }
    : type === "integer64"
      ? { value64: scalar }
      : { value: Number(scalar) | 0 };
  const memory = Buffer.concat([
    header.encode({ which, count: 1, controls: header.size }),
    entry.encode({ id, ...contents }),
    payload,
  ]);
  const pointers = [header.offsetOf("controls"), ...(hasPayload ? [header.size + entry.offsetOf("ptr")] : [])];

  const reply = await file.raw(call, memory, pointers);
  const result = entry.decode(reply.subarray(header.size, payloadAt));
  if (hasPayload)
    return unpackPayload(
      file,
      control,
      new Uint8Array(reply.subarray(payloadAt, payloadAt + (result.size || payload.length))),
    );
  if (type === "integer64") return narrow(result.value64);
  return type === "bitmask" ? result.value >>> 0 : result.value;
}

export function readValue(file: VideoFile, control: Control): Promise<ControlValue> {
  return transfer(file, "VIDIOC_G_EXT_CTRLS", control);
}

export async function readDefault(file: VideoFile, control: Control): Promise<ControlValue> {
  if (!(control.flags & CtrlFlag.HAS_PAYLOAD)) return control.default;
  return transfer(file, "VIDIOC_G_EXT_CTRLS", control, undefined, CtrlWhich.DEF_VAL);
}

/** Returns the value as the driver adjusted it. */
export function writeValue(
  file: VideoFile,
  control: Control,
  value: ControlValue,
  dryRun = false,
): Promise<ControlValue> {
  return transfer(file, dryRun ? "VIDIOC_TRY_EXT_CTRLS" : "VIDIOC_S_EXT_CTRLS", control, value);
}
