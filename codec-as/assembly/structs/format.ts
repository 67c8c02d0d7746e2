import { Direction, ioctl, packed, struct, union } from "../declare";
import { array, bytes, POINTER, text } from "../type";
import { CAPTURE, CAPTURE_MPLANE, fract, OUTPUT, OUTPUT_MPLANE } from "./common";

const DISCRETE = 1;
const CONTINUOUS = 2;
const STEPWISE = 3;

const fmtdesc = struct("v4l2_fmtdesc")
  .u32("index type flags")
  .field("description", text(32))
  .u32("pixelformat mbus_code")
  .reserved(12);

const sizeDiscrete = struct("v4l2_frmsize_discrete").u32("width height");

const sizeStepwise = struct("v4l2_frmsize_stepwise").u32(
  "min_width max_width step_width min_height max_height step_height",
);

const frmsizeenum = struct("v4l2_frmsizeenum")
  .u32("index pixel_format type")
  .tagged("", union().when([DISCRETE], "discrete", sizeDiscrete).when([CONTINUOUS, STEPWISE], "stepwise", sizeStepwise))
  .reserved(8);

const intervalStepwise = struct("v4l2_frmival_stepwise").field("min max step", fract);

const frmivalenum = struct("v4l2_frmivalenum")
  .u32("index pixel_format width height type")
  .tagged("", union().when([DISCRETE], "discrete", fract).when([CONTINUOUS, STEPWISE], "stepwise", intervalStepwise))
  .reserved(8);

const pix = struct("v4l2_pix_format").u32(
  "width height pixelformat field bytesperline sizeimage colorspace priv flags ycbcr_enc quantization xfer_func",
);

const planePix = packed("v4l2_plane_pix_format").u32("sizeimage bytesperline").reserved(12);

const pixMplane = packed("v4l2_pix_format_mplane")
  .u32("width height pixelformat field colorspace")
  .field("plane_fmt", array(planePix, 8))
  .u8("num_planes flags ycbcr_enc quantization xfer_func")
  .reserved(7);

// The overlay arm holds pointers, which is what aligns this union to 8 bytes on LP64.
const format = struct("v4l2_format")
  .u32("type")
  .tagged(
    "fmt",
    union()
      .when([CAPTURE, OUTPUT], "pix", pix)
      .when([CAPTURE_MPLANE, OUTPUT_MPLANE], "pix_mp", pixMplane)
      .or("raw_data", bytes(200))
      .holds(POINTER),
  );

ioctl("ENUM_FMT", Direction.Both, 2, fmtdesc);
ioctl("G_FMT", Direction.Both, 4, format);
ioctl("S_FMT", Direction.Both, 5, format);
ioctl("TRY_FMT", Direction.Both, 64, format);
ioctl("ENUM_FRAMESIZES", Direction.Both, 74, frmsizeenum);
ioctl("ENUM_FRAMEINTERVALS", Direction.Both, 75, frmivalenum);
