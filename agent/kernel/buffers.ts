// The calls that set up a driver's buffers.
import type { Codec } from "../../codec-as/codec.ts";
import { BufType, Memory } from "../../codec-as/constants.ts";
import { MAX_PLANES } from "./frame-ring.ts";
import type { BufferLayout, KernelFile } from "./kernel.ts";

function blankBuffer(codec: Codec, type: number, index: number) {
  const { size, encode, offsetOf } = codec.structs.v4l2_buffer;
  const isMultiplanar = type === BufType.VIDEO_CAPTURE_MPLANE;
  const blank = new Uint8Array(size + (isMultiplanar ? MAX_PLANES * codec.structs.v4l2_plane.size : 0));
  encode(
    { index, type, memory: Memory.MMAP, planes: isMultiplanar ? size : 0, length: isMultiplanar ? MAX_PLANES : 0 },
    blank.subarray(0, size),
  );
  return { blank, pointers: isMultiplanar ? [offsetOf("planes")] : [], isMultiplanar };
}

/** Queries or queues a buffer. A single-planar buffer is returned as a list of one plane. */
export async function exchangeBuffer(
  codec: Codec,
  file: KernelFile,
  call: "VIDIOC_QUERYBUF" | "VIDIOC_QBUF",
  type: number,
  index: number,
) {
  const { request, size, decode } = codec.ioctls[call];
  const plane = codec.structs.v4l2_plane;
  const { blank, pointers, isMultiplanar } = blankBuffer(codec, type, index);
  const { data, errno } = await file.ioctl(request, blank, pointers);
  if (errno) return { call, errno };
  const buffer = decode(data.subarray(0, size));
  if (!isMultiplanar) return { buffer, planes: [{ mem_offset: buffer.offset, length: buffer.length }] };
  const count = Math.min(buffer.length, MAX_PLANES);
  return {
    buffer,
    planes: Array.from({ length: count }, (_, number) =>
      plane.decode(data.subarray(size + number * plane.size).subarray(0, plane.size)),
    ),
  };
}

/** Gives a stream's thread the offsets that it needs, so that it loads no codec and decodes no struct per frame. */
export function bufferLayoutOf(codec: Codec, type: number): BufferLayout {
  const { v4l2_buffer: buffer, v4l2_plane: plane, timeval } = codec.structs;
  const { VIDIOC_DQBUF, VIDIOC_QBUF, VIDIOC_DQEVENT } = codec.ioctls;
  const { blank, pointers, isMultiplanar } = blankBuffer(codec, type, 0);
  const planeAt = (_: unknown, number: number) => ({
    bytesUsed: buffer.size + number * plane.size + plane.offsetOf("bytesused"),
    dataOffset: buffer.size + number * plane.size + plane.offsetOf("data_offset"),
  });
  return {
    dequeue: VIDIOC_DQBUF.request,
    enqueue: VIDIOC_QBUF.request,
    dequeueEvent: VIDIOC_DQEVENT.request,
    eventBytes: VIDIOC_DQEVENT.size,
    blank,
    pointers,
    at: {
      index: buffer.offsetOf("index"),
      flags: buffer.offsetOf("flags"),
      field: buffer.offsetOf("field"),
      sequence: buffer.offsetOf("sequence"),
      seconds: buffer.offsetOf("timestamp") + timeval.offsetOf("tv_sec"),
      microseconds: buffer.offsetOf("timestamp") + timeval.offsetOf("tv_usec"),
    },
    planes: isMultiplanar ? Array.from({ length: MAX_PLANES }, planeAt) : [{ bytesUsed: buffer.offsetOf("bytesused") }],
  };
}
