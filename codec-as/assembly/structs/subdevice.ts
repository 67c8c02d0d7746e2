import { Direction, ioctl, struct } from "../declare";
import { fract, rect } from "./common";

// Later kernels take a stream and a `which` from the reserved words, but only for a program that has asked for them.
const capability = struct("v4l2_subdev_capability").u32("version capabilities").reserved(56);

const busFormat = struct("v4l2_mbus_framefmt")
  .u32("width height code field colorspace")
  .u16("ycbcr_enc quantization xfer_func flags")
  .reserved(20);

const format = struct("v4l2_subdev_format").u32("which pad").field("format", busFormat).reserved(32);
const interval = struct("v4l2_subdev_frame_interval").u32("pad").field("interval", fract).reserved(36);
const selection = struct("v4l2_subdev_selection").u32("which pad target flags").field("r", rect).reserved(32);
const codeEnum = struct("v4l2_subdev_mbus_code_enum").u32("pad index code which flags").reserved(28);

const sizeEnum = struct("v4l2_subdev_frame_size_enum")
  .u32("index pad code min_width max_width min_height max_height which")
  .reserved(32);

const intervalEnum = struct("v4l2_subdev_frame_interval_enum")
  .u32("index pad code width height")
  .field("interval", fract)
  .u32("which")
  .reserved(32);

ioctl("SUBDEV_QUERYCAP", Direction.Read, 0, capability);
ioctl("SUBDEV_ENUM_MBUS_CODE", Direction.Both, 2, codeEnum);
ioctl("SUBDEV_G_FMT", Direction.Both, 4, format);
ioctl("SUBDEV_S_FMT", Direction.Both, 5, format);
ioctl("SUBDEV_G_FRAME_INTERVAL", Direction.Both, 21, interval);
ioctl("SUBDEV_S_FRAME_INTERVAL", Direction.Both, 22, interval);
ioctl("SUBDEV_G_SELECTION", Direction.Both, 61, selection);
ioctl("SUBDEV_S_SELECTION", Direction.Both, 62, selection);
ioctl("SUBDEV_ENUM_FRAME_SIZE", Direction.Both, 74, sizeEnum);
ioctl("SUBDEV_ENUM_FRAME_INTERVAL", Direction.Both, 75, intervalEnum);
