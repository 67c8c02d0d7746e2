import type { TakenFrame } from "../kernel/frame-ring.ts";
import type { StreamMode } from "../pictures/captured-frame.ts";

/** What a source knows about why it sends nothing. */
export interface SilenceCause {
  /** The longer of the frame interval and the exposure, or 0 if neither is known. */
  frameMs: number;
  /** Set if the input has no signal, or one that differs from its timings. It says so in a sentence. */
  noSignal?: string;
}

/** Where a stream gets its frames, from one start to one stop. */
export interface FrameSource {
  readonly mode: StreamMode;
  /** Delivers frames until `stop`. It rejects on a failure, and resolves early if another source should take over. */
  deliver(onFrame: (frame: TakenFrame) => void, onControlChange: () => void): Promise<void>;
  /** Sets whether the next frames come with their bytes, or with only their timestamps. */
  wantBytes(isWanted: boolean): void;
  /** Starts reporting other programs' changes to controls. Call it from a job in the device's queue. */
  watchControls(): Promise<void>;
  /** Call it from a job in the device's queue. */
  diagnoseSilence(): Promise<SilenceCause>;
  stop(): Promise<void>;
}
