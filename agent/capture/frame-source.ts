import type { Format } from "../../protocol/model.ts";

export interface RawFrame {
  /** null where the way of reading does not number frames. */
  sequence: number | null;
  /** In seconds. */
  timestamp: number;
  /** The driver has flagged it as damaged. */
  flagged: boolean;
  /** Bytes of picture in each plane. */
  lengths: number[];
  /** The first `lengths` bytes of each plane, joined. It must be called before `release`. */
  copy(lengths: number[]): Promise<Uint8Array>;
  /** Hands the buffer back to the driver. */
  release(): Promise<void>;
}

/** A way of getting frames from a driver. */
export interface FrameSource {
  readonly format: Format;
  /** undefined if none is ready within a short wait. */
  next(): Promise<RawFrame | undefined>;
  /** Wakes a `next` that is waiting, where the driver can. */
  interrupt(): Promise<void>;
  release(): Promise<void>;
}

/** How long a wait for a frame may keep a stop waiting. */
export const WAIT_MS = 500;

export const secondsNow = () => performance.now() / 1000;
