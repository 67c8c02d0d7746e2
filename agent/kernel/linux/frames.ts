// The blocking calls of a stream. Only workers load this file.
import { readSync } from "node:fs";
import koffi from "koffi";
import { sendNote } from "../../threads/serve.ts";
import { type Copy, FrameRing } from "../frame-ring.ts";
import { EVENT, type FrameRequest, type IoctlReply, type Refusal } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";
import { ioctlAt, shiftPointers } from "./ioctl.ts";
import { libc } from "./libc.ts";

const libcMemcpy = libc.func("void memcpy(uintptr_t, uintptr_t, size_t)");
const libcPoll = libc.func("int poll(void *, unsigned long, int)");

const [POLLIN, POLLPRI] = [1, 2];
/** Some drivers say that they are ready when they are not, which must not keep a core busy. */
const FALSE_ALARM_MS = 10;
/** Far more than a camera has controls, each of which keeps one event. */
const MAX_EVENTS = 2048;

/**
 * A struct pollfd: the descriptor, then the events that are asked for in the low half and those that came in the high.
 */
const pollRequest = new Int32Array(new SharedArrayBuffer(8));
const pollAddress = koffi.address(pollRequest);

/** Returns the events that came. The call that follows reports whatever went wrong. */
function poll(fd: number, events: number, ms: number): number {
  pollRequest[0] = fd;
  pollRequest[1] = events;
  libcPoll(pollAddress, 1, ms);
  return (pollRequest[1] ?? 0) >>> 16;
}

function discardEvents(fd: number, { layout }: FrameRequest): void {
  const event = Buffer.allocUnsafeSlow(layout.eventBytes).fill(0);
  for (let count = 0; count < MAX_EVENTS && !ioctlAt(fd, layout.dequeueEvent, koffi.address(event)); ) count++;
}

/** A frame costs four calls and one note to the event loop, which it does not wait for. */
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
      sendNote(EVENT);
    }
    const missed = errnoName(ioctlAt(fd, layout.dequeue, address));
    if (missed === "EAGAIN") {
      if (events) poll(-1, 0, FALSE_ALARM_MS);
      continue;
    }
    if (missed) return { call: "VIDIOC_DQBUF", errno: missed };
    ring.fill(slot, request, view, copy);
    const refused = errnoName(ioctlAt(fd, layout.enqueue, address));
    if (refused) return { call: "VIDIOC_QBUF", errno: refused };
    sendNote(slot);
  }
  return undefined;
}

export function read(fd: number, length: number, waitMs: number): IoctlReply {
  poll(fd, POLLIN, waitMs);
  const data = Buffer.allocUnsafeSlow(length);
  try {
    return { data: data.subarray(0, readSync(fd, data)) };
  } catch (error) {
    return { data: new Uint8Array(), errno: (error as NodeJS.ErrnoException).code };
  }
}
