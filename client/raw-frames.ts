import { LIMITS } from "../protocol/limits.ts";
import type { Params } from "../protocol/messages/requests.ts";
import type { RawFrame } from "../protocol/model/pictures.ts";
import { type FrameOptions, newViewer } from "./frames.ts";
import type { Handle } from "./handle.ts";

/** Requesting ahead hides round trips. This amount stays well below the agent's limit on unread data. */
const AHEAD_BYTES = 8 << 20;
/** Older agents allow no more. */
const MOST_AHEAD = 4;

export interface RawFrameOptions extends Pick<FrameOptions, "fps" | "signal" | "onState"> {
  /** Leaves out this many frames first. */
  skip?: number;
}

/** Gives every frame, in order. Those that the caller is not ready for wait at the agent. */
export async function* streamRawFrames(
  handle: Handle,
  { skip, fps, signal, onState }: RawFrameOptions,
): AsyncGenerator<RawFrame, void> {
  const viewer = newViewer();
  const replies: Promise<RawFrame | null>[] = [];
  function ask(first: Omit<Params<"nextRawFrame">, "handle" | "viewer"> = {}): void {
    const reply = handle.call("nextRawFrame", { viewer, ...first }, LIMITS.idleRecorderMs);
    // A failure is thrown later, when this reply is awaited.
    reply.catch(() => {});
    replies.push(reply);
  }
  // Stopping answers the requests that wait. Without a connection the agent has stopped it already.
  const stop = () => handle.call("stopFrames", { viewer }).catch(() => {});
  if (signal?.aborted) return;
  signal?.addEventListener("abort", stop);
  if (onState) handle.onState.set(viewer, onState);
  try {
    ask({ start: true, skip, fps, states: onState && true });
    for (let ahead = 1; !signal?.aborted; ) {
      const frame = await replies.shift();
      if (signal?.aborted) return;
      if (frame) ahead = Math.max(1, Math.min(MOST_AHEAD, Math.floor(AHEAD_BYTES / frame.data.length)));
      while (replies.length < ahead) ask();
      if (frame) yield frame;
    }
  } finally {
    signal?.removeEventListener("abort", stop);
    handle.onState.delete(viewer);
    await stop();
  }
}
