// The blocking calls of a stream. Only workers load this file.
import { readSync } from "node:fs";
import koffi from "koffi";
import { reportProgress } from "../../threads/serve.ts";
import { type Copy, FrameRing } from "../frame-ring.ts";
import { EVENT, type FrameRequest, type IoctlReply, type Refusal } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";
import { ioctlAt, shiftPointers } from "./ioctl.ts";
import { libc } from "./libc.ts";

const libcMemcpy = libc.func("void memcpy(uintptr_t, uintptr_t, size_t)");
const libcPoll = libc.func("int poll(void *, unsigned long, int)");

const [POLLIN, POLLPRI, POLLERR, POLLNVAL] = [1, 2, 8, 32];
/** Some drivers wake poll() without having a frame. This pause keeps that from becoming a busy loop. */
const SPURIOUS_WAKE_MS = 10;
/** The kernel queues one event for each control, and no camera has this many controls. */
const MAX_EVENTS = 2048;

/** A struct pollfd. Its second word has `events` in the low half, and `revents` in the high half. */
const pollRequest = new Int32Array(new SharedArrayBuffer(8));
const pollAddress = koffi.address(pollRequest);

/** Returns `revents`. Errors are ignored, because the ioctl or read that follows reports them. */
function poll(fd: number, events: number, ms: number): number {
  pollRequest[0] = fd;
  pollRequest[1] = events;
  libcPoll(pollAddress, 1, ms);
  return (pollRequest[1] ?? 0) >>> 16;
}

/** videobuf2 answers with POLLERR unless the queue is streaming, whichever descriptor asks. */
export function pollsAsStreaming(fd: number): boolean {
  return fd >= 0 && !(poll(fd, POLLIN, 0) & (POLLERR | POLLNVAL));
}

function discardEvents(fd: number, { layout }: FrameRequest): void {
  const event = Buffer.allocUnsafeSlow(layout.eventBytes).fill(0);
  for (let count = 0; count < MAX_EVENTS && !ioctlAt(fd, layout.dequeueEvent, koffi.address(event)); ) count++;
}

/** Each frame costs four native calls and one message to the event loop. The thread never waits for a reply. */
export function moveFrames(fd: number, request: FrameRequest): Refusal | undefined {
  const { layout, mappings, waitMs } = request;
  const ring = new FrameRing(mappings, request.ring);
  const ringAddress = Number(koffi.address(new Uint8Array(ring.memory)));
  const copy: Copy = ({ address }, start, length, to) => libcMemcpy(ringAddress + to, Number(address) + start, length);
  const buffer = Buffer.allocUnsafeSlow(layout.blank.length).fill(layout.blank);
  const [view, address] = [new DataView(buffer.buffer), koffi.address(buffer)];
  shiftPointers(buffer, layout.pointers, address);
  while (!ring.isClosed) {
    const slot = ring.freeSlot(waitMs);
    if (slot === undefined) continue;
    const events = poll(fd, POLLIN | POLLPRI, waitMs);
    if (events & POLLPRI) {
      discardEvents(fd, request);
      reportProgress(EVENT);
    }
    const dequeueErrno = errnoName(ioctlAt(fd, layout.dequeue, address));
    if (dequeueErrno === "EAGAIN") {
      if (events) poll(-1, 0, SPURIOUS_WAKE_MS);
      continue;
    }
    if (dequeueErrno) return { call: "VIDIOC_DQBUF", errno: dequeueErrno };
    ring.fill(slot, request, view, copy);
    const enqueueErrno = errnoName(ioctlAt(fd, layout.enqueue, address));
    if (enqueueErrno) return { call: "VIDIOC_QBUF", errno: enqueueErrno };
    reportProgress(slot);
  }
  return undefined;
}

export function read(fd: number, length: number, waitMs: number): IoctlReply {
  poll(fd, POLLIN, waitMs);
  const data = Buffer.allocUnsafeSlow(length);
  try {
    return { data: data.subarray(0, readSync(fd, data)) };
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    return { data: new Uint8Array(), errno: code };
  }
}
