import { hasCode } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Delivery, Frame, Measurement, StreamStatus } from "../protocol/model/pictures.ts";
import type { Handle } from "./handle.ts";

/** Two requests are kept in flight, which hides the round trip. */
const AHEAD = 2;

export interface FrameOptions {
  /** Converted pictures are halved as long as they stay at least this wide. MJPEG is never scaled. */
  width?: number;
  /** Ends the frames, even while none is coming. */
  signal?: AbortSignal;
  /** At most this many frames a second, for this viewer alone. The camera's own rate stays. */
  fps?: number;
  /** Called when the stream's state changes, which explains why no frames arrive. */
  onState?(status: StreamStatus): void;
}

export interface SnapshotOptions extends Pick<FrameOptions, "width"> {
  /** Drops this many frames from the stream's start, in place of the wait for the picture to settle. */
  skip?: number;
  /** Leaves the stream running for this many seconds, for the next snapshot. That locks other programs out. */
  keep?: number;
  /** Ends the wait, with the error CANCELLED. */
  signal?: AbortSignal;
}

export interface MeasureOptions {
  /** The default is 2. */
  seconds?: number;
  onProgress?(delivery: Delivery): void;
  /** Ends it early, with the error CANCELLED. */
  signal?: AbortSignal;
}

let viewerCount = 0;
export const newViewer = (): number => ++viewerCount;

/** Asks for frames only as fast as the caller takes them, and always gives the newest. */
export async function* streamFrames(
  handle: Handle,
  { width, signal, fps, onState }: FrameOptions,
): AsyncGenerator<Frame, void> {
  const viewer = newViewer();
  const inbox: { frame?: Frame; error?: unknown } = {};
  let asked = 0;
  let wake = () => {};
  const abort = () => wake();

  async function ask(): Promise<void> {
    asked++;
    try {
      inbox.frame = (await handle.call("nextFrame", { viewer, width, fps, states: onState && true })) ?? inbox.frame;
    } catch (error) {
      inbox.error ??= error;
    }
    asked--;
    wake();
  }

  signal?.addEventListener("abort", abort);
  if (onState) handle.onState.set(viewer, onState);
  try {
    while (!signal?.aborted) {
      const { frame, error } = inbox;
      inbox.frame = undefined;
      if (error && !frame) throw error;
      while (asked < AHEAD && !error) void ask();
      if (frame) yield frame;
      else {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
  } finally {
    signal?.removeEventListener("abort", abort);
    handle.onState.delete(viewer);
    // Without a connection the agent has stopped it already.
    await handle.call("stopFrames", { viewer }).catch(() => {});
  }
}

/** Waits for a call that was made under this viewer number, and stops it at the signal. */
async function stoppable<Value>(
  handle: Handle,
  viewer: number,
  call: Promise<Value>,
  signal?: AbortSignal,
): Promise<Value> {
  const stop = () => handle.call("stopFrames", { viewer }).catch(() => {});
  if (signal?.aborted) void stop();
  signal?.addEventListener("abort", stop);
  return call.finally(() => signal?.removeEventListener("abort", stop));
}

export async function snapshot(handle: Handle, { width, skip, keep, signal }: SnapshotOptions): Promise<Uint8Array> {
  const viewer = newViewer();
  try {
    // The agent bounds the wait, by what it knows of the camera's exposure and rate.
    return await stoppable(handle, viewer, handle.call("snapshot", { viewer, width, skip, keep }, Infinity), signal);
  } catch (error) {
    const isOlderAgent = hasCode(error, "UNSUPPORTED") && error.message.includes("has no method");
    if (!isOlderAgent || skip || keep) throw error;
    for await (const { jpeg } of streamFrames(handle, { width, signal: AbortSignal.timeout(LIMITS.firstFrameMs) })) {
      if (jpeg) return jpeg;
      break;
    }
    throw error;
  }
}

export function measure(handle: Handle, { seconds = 2, onProgress, signal }: MeasureOptions): Promise<Measurement> {
  const viewer = newViewer();
  // Only the agent knows how long this camera's frames take, so it decides when they are overdue.
  const measured = handle.call("measure", { seconds, viewer, progress: onProgress !== undefined }, Infinity);
  if (onProgress) handle.onProgress.set(viewer, onProgress);
  return stoppable(handle, viewer, measured, signal).finally(() => handle.onProgress.delete(viewer));
}
