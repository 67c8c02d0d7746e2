// Extended-control calls hold pointers, so the agent builds them itself, from flags that it has queried itself.
import { CtrlFlag, CtrlWhich } from "../../../codec-as/constants.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { narrow, type Wide } from "../../../protocol/model/basics.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { packPayload, unpackPayload } from "./payloads.ts";
import { isControlFault } from "./walk.ts";

/** A payload must fit one message. */
const MAX_PAYLOAD_BYTES = 1 << 20;

/** Each read may be a USB request, and one ioctl must not take so long that it looks like a hang. */
const READS_PER_CALL = 8;

export interface ControlWrite {
  control: Control;
  value: ControlValue;
}

type Call = "VIDIOC_G_EXT_CTRLS" | "VIDIOC_TRY_EXT_CTRLS" | "VIDIOC_S_EXT_CTRLS";
type Entry = { control: Control; value?: ControlValue };

/** `errorIndex` equals the number of entries if the driver does not say which one failed. */
type Transferred = { values: ControlValue[]; error?: undefined } | { error: V4l2Error; errorIndex: number };

const hasPayload = ({ flags }: Control) => (flags & CtrlFlag.HAS_PAYLOAD) !== 0;

const scalarOf = ({ type }: Control, value: Wide) =>
  type === "integer64" ? { value64: value } : { value: Number(value) | 0 };

function payloadOf(file: VideoFile, { control, value }: Entry): Uint8Array {
  if (!hasPayload(control)) return new Uint8Array();
  const length = control.elements * control.elementBytes;
  if (length > MAX_PAYLOAD_BYTES)
    throw new V4l2Error(
      "LIMIT",
      `${control.name} holds more than ${MAX_PAYLOAD_BYTES} bytes, which is more than the agent carries.`,
    );
  return value === undefined ? new Uint8Array(length) : packPayload(file, control, value);
}

async function transfer(
  file: VideoFile,
  call: Call,
  entries: Entry[],
  which: number = CtrlWhich.CUR_VAL,
): Promise<Transferred> {
  const { v4l2_ext_controls: header, v4l2_ext_control: struct } = file.codec.structs;
  let end = header.size + entries.length * struct.size;
  const parts = entries.map((entry, index) => {
    const payload = payloadOf(file, entry);
    end += payload.length;
    return { ...entry, at: header.size + index * struct.size, payload, payloadAt: end - payload.length };
  });
  const memory = new Uint8Array(end);
  memory.set(header.encode({ which, count: entries.length, controls: header.size }));
  const pointers = [header.offsetOf("controls")];
  for (const { control, value = 0, at, payload, payloadAt } of parts) {
    const contents = hasPayload(control) ? { size: payload.length, ptr: payloadAt } : scalarOf(control, value as Wide);
    memory.set(struct.encode({ id: control.id, ...contents }), at);
    memory.set(payload, payloadAt);
    if (hasPayload(control)) pointers.push(at + struct.offsetOf("ptr"));
  }

  const { data, error } = await file.attempt(call, memory, pointers);
  if (error) return { error, errorIndex: header.decode(data.subarray(0, header.size)).error_idx };
  const values = parts.map(({ control, at, payload, payloadAt }) => {
    const { size, value, value64 } = struct.decode(data.subarray(at, at + struct.size));
    if (hasPayload(control))
      return unpackPayload(
        file,
        control,
        new Uint8Array(data.subarray(payloadAt, payloadAt + (size || payload.length))),
      );
    if (control.type === "integer64") return narrow(value64);
    return control.type === "bitmask" ? value >>> 0 : value;
  });
  return { values };
}

async function readBatch(file: VideoFile, controls: Control[], which?: number): Promise<ControlValue[]> {
  const result = await transfer(
    file,
    "VIDIOC_G_EXT_CTRLS",
    controls.map((control) => ({ control })),
    which,
  );
  if (result.error) throw result.error;
  return result.values;
}

/** Returns each control's value, or the error from reading it, by id. */
export async function readValues(file: VideoFile, controls: Control[]): Promise<Map<number, ControlValue | V4l2Error>> {
  const scalars = controls.filter((control) => !hasPayload(control));
  const batches = controls.filter(hasPayload).map((control) => [control]);
  while (scalars.length) batches.push(scalars.splice(0, READS_PER_CALL));
  const values = new Map<number, ControlValue | V4l2Error>();
  for (const batch of batches) {
    try {
      const read = await readBatch(file, batch);
      for (const [index, { id }] of batch.entries()) values.set(id, read[index] as ControlValue);
    } catch (error) {
      if (!isControlFault(error)) throw error;
      // One control has failed, or an old driver takes one class at a time.
      if (batch.length > 1) batches.push(...batch.map((control) => [control]));
      else for (const { id } of batch) values.set(id, error);
    }
  }
  return values;
}

export async function readDefault(file: VideoFile, control: Control): Promise<ControlValue> {
  return hasPayload(control)
    ? ((await readBatch(file, [control], CtrlWhich.DEF_VAL))[0] as ControlValue)
    : control.default;
}

/** A write that the driver refused. Its `setting` names the control that failed. */
export class RefusedWrite extends V4l2Error {
  #reached: number;

  constructor({ code, message, errno }: V4l2Error, setting: string | undefined, reached: number) {
    super(code, message, { errno, setting });
    this.#reached = reached;
  }

  /** How many of the ioctl's writes may have reached the hardware before the failure. */
  get reached(): number {
    return this.#reached;
  }
}

/** Writes all the values in one ioctl, and returns them as the driver adjusted them. */
export async function writeValues(file: VideoFile, writes: ControlWrite[], dryRun = false): Promise<ControlValue[]> {
  const result = await transfer(file, dryRun ? "VIDIOC_TRY_EXT_CTRLS" : "VIDIOC_S_EXT_CTRLS", writes);
  if (!result.error) return result.values;
  let failedWrite = writes[result.errorIndex];
  // If validation fails, S_EXT_CTRLS writes nothing and names no control. TRY_EXT_CTRLS does name it.
  if (!failedWrite && writes.length > 1 && !dryRun) {
    const tried = await transfer(file, "VIDIOC_TRY_EXT_CTRLS", writes);
    if (tried.error) failedWrite = writes[tried.errorIndex];
  }
  const reached = result.errorIndex < writes.length ? result.errorIndex : 0;
  throw new RefusedWrite(result.error, (failedWrite ?? writes[0])?.control.name, reached);
}
