import { LIMITS } from "../protocol/limits.ts";
import type { Delivery, Frame, Measurement } from "../protocol/model/pictures.ts";
import type { Handle } from "./handle.ts";

/** One request is on its way while the other is answered, which hides a round trip. */
const AHEAD = 2;

export interface FrameOptions {
  /** Converted pictures are halved as long as they stay at least this wide. MJPEG is never scaled. */
  width?: number;
  /** Ends the frames, even while none is coming. */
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

/** Asks for frames only as fast as the caller takes them, and always gives the newest. */
export async function* streamFrames(handle: Handle, { width, signal }: FrameOptions): AsyncGenerator<Frame, void> {
  const viewer = ++viewerCount;
  const inbox: { frame?: Frame; error?: unknown } = {};
  let asked = 0;
  let wake = () => {};
  const abort = () => wake();

  async function ask(): Promise<void> {
    asked++;
    try {
      inbox.frame = (await handle.call("nextFrame", { viewer, width })) ?? inbox.frame;
    } catch (error) {
      inbox.error ??= error;
    }
    asked--;
    wake();
  }

  signal?.addEventListener("abort", abort);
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
    // Without a connection the agent has stopped it already.
    await handle.call("stopFrames", { viewer }).catch(() => {});
  }
}

export async function measure(
  handle: Handle,
  { seconds = 2, onProgress, signal }: MeasureOptions,
): Promise<Measurement> {
  const viewer = ++viewerCount;
  const stop = () => handle.call("stopFrames", { viewer }).catch(() => {});
  const measured = handle.call(
    "measure",
    { seconds, viewer, progress: onProgress !== undefined },
    seconds * 1000 + LIMITS.firstFrameMs,
  );
  if (onProgress) handle.onProgress.set(viewer, onProgress);
  if (signal?.aborted) void stop();
  signal?.addEventListener("abort", stop);
  try {
    return await measured;
  } finally {
    signal?.removeEventListener("abort", stop);
    handle.onProgress.delete(viewer);
  }
}
