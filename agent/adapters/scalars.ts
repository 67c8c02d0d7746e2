// Reads and writes single integer controls, for use inside adapters.
import { CtrlType } from "../../codec-as/constants.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

export interface Scalar {
  id: number;
  is64Bit: boolean;
  flags: number;
  min: number;
  max: number;
  step: number;
  value: number;
}

async function transfer(
  file: VideoFile,
  name: "VIDIOC_G_EXT_CTRLS" | "VIDIOC_S_EXT_CTRLS",
  { id, is64Bit }: Pick<Scalar, "id" | "is64Bit">,
  value = 0,
): Promise<number> {
  const { v4l2_ext_controls: header, v4l2_ext_control: entry } = file.codec.structs;
  const parts = [
    header.encode({ count: 1, controls: header.size }),
    entry.encode({ id, ...(is64Bit ? { value64: value } : { value }) }),
  ];
  const reply = await file.raw(name, new Uint8Array(Buffer.concat(parts)), [header.offsetOf("controls")]);
  const taken = entry.decode(reply.subarray(header.size));
  return is64Bit ? Number(taken.value64) : taken.value;
}

/** Returns undefined if the device has no such control. */
export async function readScalar(file: VideoFile, id: number): Promise<Scalar | undefined> {
  const query = await file.optional("VIDIOC_QUERY_EXT_CTRL", { id });
  if (!query) return undefined;
  const known = { id, is64Bit: query.type === CtrlType.INTEGER64, flags: query.flags };
  const range = { min: Number(query.minimum), max: Number(query.maximum), step: Number(query.step) || 1 };
  return { ...known, ...range, value: await transfer(file, "VIDIOC_G_EXT_CTRLS", known) };
}

/** Writes the nearest legal value, unless the control already has it. */
export async function writeScalar(file: VideoFile, control: Scalar, wanted: number): Promise<void> {
  const { min, max, step } = control;
  const value = Math.max(min, Math.min(max, min + Math.round((wanted - min) / step) * step));
  if (value !== control.value) await transfer(file, "VIDIOC_S_EXT_CTRLS", control, value);
}

/** Writes each in turn, since one can change the range of the next. */
export async function restoreScalars(file: VideoFile, originals: Scalar[]): Promise<void> {
  for (const { id, value } of originals) {
    const now = await readScalar(file, id);
    if (now) await writeScalar(file, now, value);
  }
}

export async function readScalars(file: VideoFile, ids: number[]): Promise<Scalar[]> {
  const found: (Scalar | undefined)[] = [];
  for (const id of ids) found.push(await readScalar(file, id));
  return found.filter((each) => each !== undefined);
}
