// The calls that move a driver's buffers. Both kernels run these, Linux on a worker, so that a frame costs one hop.
import type { Codec } from "../../codec-as/codec.ts";
import { BufFlag, BufType, Memory } from "../../codec-as/constants.ts";
import type { FrameRequest, IoctlReply, Refusal, Span, TakenFrame } from "./kernel.ts";

const MAX_PLANES = 8;

export interface BufferCalls {
  ioctl(request: number, data: Uint8Array, pointers: number[]): IoctlReply | Promise<IoctlReply>;
  /** Returns when a frame or an error is ready, or after `ms`. */
  wait(ms: number): unknown;
  /** The spans' bytes, joined. */
  copy(spans: Span[]): Uint8Array;
}

/** A buffer call, with a single-planar buffer shown as one plane. */
export async function exchangeBuffer(
  codec: Codec,
  calls: Pick<BufferCalls, "ioctl">,
  call: "VIDIOC_QUERYBUF" | "VIDIOC_QBUF" | "VIDIOC_DQBUF",
  type: number,
  index: number,
) {
  const { request, size, encode, decode, offsetOf } = codec.ioctls[call];
  const plane = codec.structs.v4l2_plane;
  const isMultiplanar = type === BufType.VIDEO_CAPTURE_MPLANE;
  const memory = new Uint8Array(size + (isMultiplanar ? MAX_PLANES * plane.size : 0));
  encode(
    { index, type, memory: Memory.MMAP, planes: isMultiplanar ? size : 0, length: isMultiplanar ? MAX_PLANES : 0 },
    memory.subarray(0, size),
  );
  const { data, errno } = await calls.ioctl(request, memory, isMultiplanar ? [offsetOf("planes")] : []);
  if (errno) return { call, errno };
  const buffer = decode(data.subarray(0, size));
  if (!isMultiplanar)
    return {
      buffer,
      planes: [{ mem_offset: buffer.offset, length: buffer.length, bytesused: buffer.bytesused, data_offset: 0 }],
    };
  const count = Math.min(buffer.length, MAX_PLANES);
  return {
    buffer,
    planes: Array.from({ length: count }, (_, number) =>
      plane.decode(data.subarray(size + number * plane.size).subarray(0, plane.size)),
    ),
  };
}

/** Waits for a frame, copies it, and hands its buffer back. With none ready, the errno is EAGAIN. */
export async function takeFrame(
  codec: Codec,
  calls: BufferCalls,
  { type, mappings, waitMs, take }: FrameRequest,
): Promise<TakenFrame | Refusal> {
  await calls.wait(waitMs);
  const dequeued = await exchangeBuffer(codec, calls, "VIDIOC_DQBUF", type, 0);
  if (!dequeued.buffer) return dequeued;
  const { index, sequence, timestamp, flags } = dequeued.buffer;
  const spans = (mappings[index] ?? []).map((mapping, plane) => {
    const { bytesused = 0, data_offset: start = 0 } = dequeued.planes[plane] ?? {};
    // What a driver reports is never trusted beyond the mapping.
    return { mapping, start, length: Math.max(0, Math.min(bytesused, mapping.length) - start) };
  });
  const bytes =
    take && calls.copy(spans.map((span, plane) => ({ ...span, length: Math.min(span.length, take[plane] ?? 0) })));
  const queued = await exchangeBuffer(codec, calls, "VIDIOC_QBUF", type, index);
  if (!queued.buffer) return queued;
  const seconds = Number(timestamp.tv_sec) + Number(timestamp.tv_usec) / 1e6;
  return {
    sequence,
    timestamp: seconds,
    flagged: (flags & BufFlag.ERROR) !== 0,
    lengths: spans.map(({ length }) => length),
    bytes,
  };
}
