import { Direction, ioctl, struct } from "../declare";
import { text } from "../type";

const capability = struct("v4l2_capability")
  .field("driver", text(16))
  .field("card", text(32))
  .field("bus_info", text(32))
  .u32("version capabilities device_caps")
  .reserved(12);

ioctl("QUERYCAP", Direction.Read, 0, capability);
