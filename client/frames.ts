import { hasCode, V4l2Error } from "../protocol/errors.ts";
import { LIMITS, PACED_FRAMES } from "../protocol/limits.ts";
import type { Delivery, Frame, Measurement, StreamStatus } from "../protocol/model/pictures.ts";
import type { Handle } from "./handle.ts";

/** Two requests are kept in flight, and with an agent that paces its frames, enough more to cover the round trip. */
const AHEAD = 2;
const FRAME_MS = 1000 / 30;

export interface PictureOptions {
  /** The picture is halved as long as it stays at least this wide. MJPEG is scaled only if `quality` is given. */
  width?: number;
  /** From 1 to 100, or "auto" for the best size and quality that the link can carry. */
  quality?: number | "auto";
  /** Turns the picture clockwise, in degrees. */
  rotate?: 0 | 90 | 180 | 270;
  /** Swaps left and right, after any rotation. */
  mirror?: boolean;
}

export interface FrameOptions extends PictureOptions {
  /** Ends the frames, even while none is coming. */
  signal?: AbortSignal;
  /** At most this many frames a second, for this viewer alone. The camera's own rate stays. */
  fps?: number;
  /** Called when the stream's state changes, which explains why no frames arrive. */
  onState?(status: StreamStatus): void;
}

export interface SnapshotOptions extends PictureOptions {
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

/** An older agent cannot scale MJPEG, so there "auto" gives its frames as they are. */
function pictureParams(handle: Handle, { width, quality, rotate, mirror }: PictureOptions): PictureOptions {
  if (handle.host.link.features.includes(PACED_FRAMES)) return { width, quality, rotate, mirror };
  if (typeof quality !== "number" && !rotate && !mirror) return { width };
  throw new V4l2Error("UNSUPPORTED", "This agent has no quality, rotate or mirror. It may need an update.");
}

/** Asks for frames only as fast as the caller takes them, and always gives the newest. */
export async function* streamFrames(handle: Handle, options: FrameOptions): AsyncGenerator<Frame, void> {
  const { signal, fps, onState } = options;
  const viewer = newViewer();
  const picture = pictureParams(handle, options);
  const { connection, features } = handle.host.link;
  const isPaced = features.includes(PACED_FRAMES);
  /** When each frame arrived that the agent has not yet been told of. */
  const arrivals: number[] = [];
  const inbox: { frame?: Frame; error?: unknown } = {};
  let asked = 0;
  let wake = () => {};
  const abort = () => wake();

  async function ask(): Promise<void> {
    asked++;
    const arrival = arrivals.shift();
    const pacing = isPaced && {
      roundTripMs: connection.roundTripMs,
      receivedMsAgo: arrival === undefined ? undefined : performance.now() - arrival,
    };
    try {
      const frame = await handle.call("nextFrame", { viewer, ...picture, fps, states: onState && true, ...pacing });
      if (frame) arrivals.push(performance.now());
      inbox.frame = frame ?? inbox.frame;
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
      const ahead = Math.min(
        LIMITS.framesInFlight,
        AHEAD + (isPaced ? Math.floor(connection.roundTripMs / FRAME_MS) : 0),
      );
      while (asked < ahead && !error) void ask();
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

export async function snapshot(handle: Handle, options: SnapshotOptions): Promise<Uint8Array> {
  const { width, skip, keep, signal } = options;
  const picture = pictureParams(handle, options);
  const viewer = newViewer();
  try {
    // The agent bounds the wait, by what it knows of the camera's exposure and rate.
    return await stoppable(
      handle,
      viewer,
      handle.call("snapshot", { viewer, ...picture, skip, keep }, Infinity),
      signal,
    );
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
