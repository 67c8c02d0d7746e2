// The bytes of controls that are strings, arrays or compounds.
import { narrow, type Size, type Wide } from "../../../protocol/model/basics.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";

const NUMBER_ARRAYS = { u8: Uint8Array, u16: Uint16Array, u32: Uint32Array, bitmask: Uint32Array };

const arrayOf = (type: string) => NUMBER_ARRAYS[type as keyof typeof NUMBER_ARRAYS] ?? Int32Array;

export function packPayload(file: VideoFile, { type, elementBytes }: Control, value: ControlValue): Uint8Array {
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

export function unpackPayload(file: VideoFile, control: Control, payload: Uint8Array<ArrayBuffer>): ControlValue {
  if (control.type === "compound") return payload;
  if (control.type === "area") return file.codec.structs.v4l2_area.decode(payload);
  const items = unpackItems(control, payload);
  return control.dims.length ? items : (items[0] ?? "");
}
