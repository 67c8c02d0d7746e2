import type { Frame } from "../protocol/model.ts";
import type { Handle } from "./handle.ts";

/** One request is on its way while the other is answered, which hides a round trip. */
const AHEAD = 2;

export interface FrameOptions {
  /** Converted pictures are halved as long as they stay at least this wide. MJPEG is never scaled. */
  width?: number;
  /** Ends the frames, even while none is coming. */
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
