import { Direction, ioctl, packed, struct, union } from "../declare";
import { bytes, POINTER, text, U64 } from "../type";
import { fract, int, stdId } from "./common";

const BT_656_1120 = 0;

const input = struct("v4l2_input")
  .u32("index")
  .field("name", text(32))
  .u32("type audioset tuner")
  .field("std", U64)
  .u32("status capabilities")
  .reserved(12);

const output = struct("v4l2_output")
  .u32("index")
  .field("name", text(32))
  .u32("type audioset modulator")
  .field("std", U64)
  .u32("capabilities")
  .reserved(12);

const standard = struct("v4l2_standard")
  .u32("index")
  .field("id", U64)
  .field("name", text(24))
  .field("frameperiod", fract)
  .u32("framelines")
  .reserved(16);

const btTimings = packed("v4l2_bt_timings")
  .u32("width height interlaced polarities")
  .field("pixelclock", U64)
  .u32("hfrontporch hsync hbackporch vfrontporch vsync vbackporch")
  .u32("il_vfrontporch il_vsync il_vbackporch standards flags")
  .field("picture_aspect", fract)
  .u8("cea861_vic hdmi_vic")
  .reserved(46);

const timings = packed("v4l2_dv_timings")
  .u32("type")
  .tagged("", union().when([BT_656_1120], "bt", btTimings).holds(bytes(128)));

const enumTimings = struct("v4l2_enum_dv_timings").u32("index pad").reserved(8).field("timings", timings);

const btCapability = packed("v4l2_bt_timings_cap")
  .u32("min_width max_width min_height max_height")
  .field("min_pixelclock max_pixelclock", U64)
  .u32("standards capabilities")
  .reserved(64);

const timingsCapability = struct("v4l2_dv_timings_cap")
  .u32("type pad")
  .reserved(8)
  .field("", union().or("bt", btCapability).holds(bytes(128)));

const edid = struct("v4l2_edid").u32("pad start_block blocks").reserved(20).field("edid", POINTER);

ioctl("G_STD", Direction.Read, 23, stdId);
ioctl("S_STD", Direction.Write, 24, stdId);
ioctl("ENUMSTD", Direction.Both, 25, standard);
ioctl("ENUMINPUT", Direction.Both, 26, input);
ioctl("G_PRIORITY", Direction.Read, 67, int);
ioctl("G_INPUT", Direction.Read, 38, int);
ioctl("S_INPUT", Direction.Both, 39, int);
ioctl("G_OUTPUT", Direction.Read, 46, int);
ioctl("S_OUTPUT", Direction.Both, 47, int);
ioctl("ENUMOUTPUT", Direction.Both, 48, output);
ioctl("QUERYSTD", Direction.Read, 63, stdId);
ioctl("S_DV_TIMINGS", Direction.Both, 87, timings);
ioctl("G_DV_TIMINGS", Direction.Both, 88, timings);
ioctl("ENUM_DV_TIMINGS", Direction.Both, 98, enumTimings);
ioctl("QUERY_DV_TIMINGS", Direction.Read, 99, timings);
ioctl("DV_TIMINGS_CAP", Direction.Both, 100, timingsCapability);
ioctl("G_EDID", Direction.Both, 40, edid);
ioctl("S_EDID", Direction.Both, 41, edid);
