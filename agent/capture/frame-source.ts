import type { Format } from "../../protocol/model/modes.ts";
import type { TakenFrame } from "../kernel/kernel.ts";

/** A way of getting frames from a driver. */
export interface FrameSource {
  readonly format: Format;
  /** undefined if none is ready within a short wait. `take` is how much to copy of each plane, if anything. */
  next(take?: number[]): Promise<TakenFrame | undefined>;
  /** Wakes a `next` that is waiting, where the driver can. */
  interrupt(): Promise<void>;
  release(): Promise<void>;
}

/** How long a wait for a frame may keep a stop waiting. */
export const WAIT_MS = 500;
