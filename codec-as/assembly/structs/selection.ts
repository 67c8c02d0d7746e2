import { Direction, ioctl, struct } from "../declare";
import { fract, rect } from "./common";

const cropcap = struct("v4l2_cropcap").u32("type").field("bounds defrect", rect).field("pixelaspect", fract);
const crop = struct("v4l2_crop").u32("type").field("c", rect);
const selection = struct("v4l2_selection").u32("type target flags").field("r", rect).reserved(36);

ioctl("CROPCAP", Direction.Both, 58, cropcap);
ioctl("G_CROP", Direction.Both, 59, crop);
ioctl("S_CROP", Direction.Write, 60, crop);
ioctl("G_SELECTION", Direction.Both, 94, selection);
ioctl("S_SELECTION", Direction.Both, 95, selection);
