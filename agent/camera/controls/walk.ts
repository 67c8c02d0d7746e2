import type { Structs } from "../../../codec-as/generated/structs.ts";
import { hasCode, V4l2Error } from "../../../protocol/errors.ts";
import { hasErrno } from "../../ioctl/errno.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { NEXT } from "../../kernel/control-ids.ts";

export type Query = Structs["v4l2_query_ext_ctrl"];

/** A control's description, or the error from querying it. */
export type QueryResult = Query | { id: number; error: V4l2Error };

const MAX_CONTROLS = 1024;
const END = ["EINVAL", "ENOTTY"];
/** Where the user, codec, camera, flash, JPEG, image source and image processing classes start numbering. */
const CLASS_BASES = [0x98_0900, 0x99_0900, 0x9a_0900, 0x9c_0900, 0x9d_0900, 0x9e_0900, 0x9f_0900];
const SEARCH_SPAN = 64;

/** A fault of one control, as opposed to the loss of the whole device. */
export function isControlFault(error: unknown): error is V4l2Error {
  return error instanceof V4l2Error && !hasCode(error, "DEVICE_GONE");
}

export async function queryControl(file: VideoFile, id: number): Promise<QueryResult | undefined> {
  try {
    return await file.call("VIDIOC_QUERY_EXT_CTRL", { id });
  } catch (error) {
    if (hasErrno(error, END)) return undefined;
    if (isControlFault(error)) return { id, error };
    throw error;
  }
}

/**
 * A failed query for the next control does not say which control failed, so the following ids are tried one by one.
 * That is cheap, because the driver refuses an unknown id immediately.
 */
async function searchAfter(file: VideoFile, last: number): Promise<QueryResult | undefined> {
  for (const start of [last + 1, ...CLASS_BASES.filter((base) => base > last + 1)]) {
    for (let id = start; id < start + SEARCH_SPAN; id++) {
      const found = await queryControl(file, id);
      if (found) return { ...found, id };
    }
  }
  return undefined;
}

/** Lists every control and class heading. It continues past a control that fails, or an id that does not advance. */
export async function walkControls(file: VideoFile): Promise<QueryResult[]> {
  const all: QueryResult[] = [];
  for (let last = 0; all.length < MAX_CONTROLS; ) {
    let next = await queryControl(file, (last | NEXT) >>> 0);
    if (next && ("error" in next || next.id <= last || next.id & NEXT)) next = await searchAfter(file, last);
    if (!next) break;
    all.push(next);
    last = next.id;
  }
  return all;
}
