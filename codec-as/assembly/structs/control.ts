import { Direction, ioctl, packed, struct, union } from "../declare";
import { array, POINTER, S32, S64, text, U32, U64 } from "../type";

const control = struct("v4l2_control").u32("id").s32("value");

const query = struct("v4l2_query_ext_ctrl")
  .u32("id type")
  .field("name", text(32))
  .field("minimum maximum", S64)
  .field("step", U64)
  .field("default_value", S64)
  .u32("flags elem_size elems nr_of_dims")
  .field("dims", array(U32, 4))
  .reserved(128);

const querymenu = packed("v4l2_querymenu")
  .u32("id index")
  .field("", union().or("name", text(32)).or("value", S64))
  .reserved(4);

packed("v4l2_ext_control")
  .u32("id size")
  .reserved(4)
  .field("", union().or("value", S32).or("value64", S64).or("ptr", POINTER));

const extControls = struct("v4l2_ext_controls")
  .u32("which count error_idx")
  .s32("request_fd")
  .reserved(4)
  .field("controls", POINTER);

ioctl("G_CTRL", Direction.Both, 27, control);
ioctl("S_CTRL", Direction.Both, 28, control);
ioctl("QUERYMENU", Direction.Both, 37, querymenu);
ioctl("G_EXT_CTRLS", Direction.Both, 71, extControls);
ioctl("S_EXT_CTRLS", Direction.Both, 72, extControls);
ioctl("TRY_EXT_CTRLS", Direction.Both, 73, extControls);
ioctl("QUERY_EXT_CTRL", Direction.Both, 103, query);
