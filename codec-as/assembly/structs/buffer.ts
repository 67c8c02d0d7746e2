import { Direction, ioctl, struct, union } from "../declare";
import { POINTER, TIME, U32 } from "../type";
import { int } from "./common";

const timeval = struct("timeval").field("tv_sec tv_usec", TIME);

const requestbuffers = struct("v4l2_requestbuffers").u32("count type memory capabilities").reserved(4);

struct("v4l2_plane")
  .u32("bytesused length")
  .field("m", union().or("mem_offset", U32).holds(POINTER))
  .u32("data_offset")
  .reserved(44);

const TIMECODE_BYTES = 16;

const buffer = struct("v4l2_buffer")
  .u32("index type bytesused flags field")
  .field("timestamp", timeval)
  .reserved(TIMECODE_BYTES)
  .u32("sequence memory")
  .field("m", union().or("offset", U32).or("planes", POINTER))
  .u32("length")
  .reserved(8);

ioctl("REQBUFS", Direction.Both, 8, requestbuffers);
ioctl("QUERYBUF", Direction.Both, 9, buffer);
ioctl("QBUF", Direction.Both, 15, buffer);
ioctl("DQBUF", Direction.Both, 17, buffer);
ioctl("STREAMON", Direction.Write, 18, int);
ioctl("STREAMOFF", Direction.Write, 19, int);
