import { NANOSECOND_PADDING } from "../abi";
import { Direction, ioctl, struct, union } from "../declare";
import { bytes, LONG, S64, TIME } from "../type";

const timespec = struct("timespec").field("tv_sec", TIME).field("tv_nsec", LONG).padding(NANOSECOND_PADDING);

const subscription = struct("v4l2_event_subscription").u32("type id flags").reserved(20);

// The control arm has a 64-bit value, which aligns the union.
const event = struct("v4l2_event")
  .u32("type")
  .field("u", union().or("data", bytes(64)).holds(S64))
  .u32("pending sequence")
  .field("timestamp", timespec)
  .u32("id")
  .reserved(32);

ioctl("DQEVENT", Direction.Read, 89, event);
ioctl("SUBSCRIBE_EVENT", Direction.Write, 90, subscription);
