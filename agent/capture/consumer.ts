import type { Frame, StreamStatus } from "../../protocol/model/pictures.ts";
import type { Shot } from "./shot.ts";

/** Someone whom a capture serves. The stream runs for as long as it has one. */
export interface Consumer {
  /** It needs only the times of frames. */
  readonly isBlind?: boolean;
  /** Every frame, whole or not. Its bytes hold only during the call. */
  tick?(shot: Shot): void;
  /** The least width that it wants this frame's picture in, if it wants it and is ready. */
  wanted?(shot: Shot): number | undefined;
  show?(frame: Frame, shot: Shot): void;
  /** The agent has done its part, so from now on a wait is the camera's doing. */
  listening?(): void;
  /** The stream has started again, perhaps in another mode. */
  restarted?(): void;
  /** Called when it joins, and on each change. */
  stateChanged?(status: StreamStatus): void;
  fail(error: unknown): void;
}
