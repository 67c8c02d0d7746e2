import { struct } from "../declare";
import { U64 } from "../type";

export const fract = struct("v4l2_fract").u32("numerator denominator");
export const rect = struct("v4l2_rect").s32("left top").u32("width height");
export const area = struct("v4l2_area").u32("width height");

// Arguments that are bare integers in C.
export const int = struct("int").s32("value");
export const stdId = struct("v4l2_std_id").field("value", U64);

// enum v4l2_buf_type, as union tags.
export const CAPTURE = 1;
export const OUTPUT = 2;
export const CAPTURE_MPLANE = 9;
export const OUTPUT_MPLANE = 10;
