import { Direction, ioctl, struct } from "../declare";
import { POINTER } from "../type";

const query = struct("uvc_xu_control_query").u8("unit selector query").u16("size").field("data", POINTER);

ioctl("UVCIOC_CTRL_QUERY", Direction.Both, 0x21, query, "u");
