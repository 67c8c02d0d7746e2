import type { Format } from "../../protocol/model/modes.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";

export interface FrameListener {
  frame(frame: TakenFrame): void;
  /** A control that was subscribed to has changed. */
  event(): void;
}

/** A way of getting frames from a driver. */
export interface FrameSource {
  readonly format: Format;
  /** Where each of a frame's buffers lies in its bytes. */
  readonly planeStarts: number[];
  /** Ends at `interrupt`, or when the driver refuses. */
  deliver(listener: FrameListener): Promise<void>;
  /** Whether the next frames should come with their bytes. */
  wantBytes(isWanted: boolean): void;
  interrupt(): Promise<void>;
  release(): Promise<void>;
}

/** How long a wait for a frame may keep a stop waiting. */
export const WAIT_MS = 500;
