import { Direction, ioctl, struct, union } from "../declare";
import { bytes } from "../type";
import { CAPTURE, CAPTURE_MPLANE, fract, OUTPUT, OUTPUT_MPLANE } from "./common";

const captureparm = struct("v4l2_captureparm")
  .u32("capability capturemode")
  .field("timeperframe", fract)
  .u32("extendedmode readbuffers")
  .reserved(16);

const outputparm = struct("v4l2_outputparm")
  .u32("capability outputmode")
  .field("timeperframe", fract)
  .u32("extendedmode writebuffers")
  .reserved(16);

const streamparm = struct("v4l2_streamparm")
  .u32("type")
  .tagged(
    "parm",
    union()
      .when([CAPTURE, CAPTURE_MPLANE], "capture", captureparm)
      .when([OUTPUT, OUTPUT_MPLANE], "output", outputparm)
      .or("raw_data", bytes(200)),
  );

ioctl("G_PARM", Direction.Both, 21, streamparm);
ioctl("S_PARM", Direction.Both, 22, streamparm);
