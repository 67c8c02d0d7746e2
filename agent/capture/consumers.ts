import type { V4l2Error } from "../../protocol/errors.ts";
import type { StreamStatus } from "../../protocol/model/pictures.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";

/** A preview, snapshot, recorder or meter. A stream runs for as long as it has one. */
export interface Consumer {
  /** The client that it serves, for the lease. */
  readonly client: LeaseHolder | undefined;
  readonly timestampsOnly?: boolean;
  /** Gets every frame, whole or not. The bytes are valid only during the call. */
  receive?(frame: CapturedFrame): void;
  /** Gets the newest frame that is fit to show, perhaps twice. Returns a promise if it waits for a JPEG of it. */
  show?(frame: CapturedFrame): Promise<void> | undefined;
  /** Called when it joins, and on each change. */
  stateChanged?(status: StreamStatus): void;
  /** Called once a second. `timeout` is set if it has waited too long for a whole frame. */
  tick?(timeout: V4l2Error | undefined): void;
  /** The stream has dropped it. */
  fail(error: unknown): void;
}

/** A stream's consumers, each with the time at which it joined. It hands them frames and waits for none of them. */
export class Consumers extends Map<Consumer, number> {
  /** The newest whole frame of the running source. */
  newest?: CapturedFrame;
  #again?: NodeJS.Immediate;

  some(test: (consumer: Consumer) => boolean): boolean {
    return [...this.keys()].some(test);
  }

  /** Makes this the newest frame, and releases the one before. */
  setNewest(frame: CapturedFrame | undefined): void {
    this.newest?.release();
    this.newest = frame;
  }

  /** Offers the newest frame. When a JPEG is ready, it does so again, for those who had to skip it meanwhile. */
  showNewest = (): void => {
    const frame = this.newest;
    if (!frame || frame.isStale) return;
    for (const consumer of this.keys()) void consumer.show?.(frame)?.then(this.#showAgainSoon);
  };

  /** Viewers get a turn of the event loop to ask for their next frame. */
  #showAgainSoon = (): void => {
    clearImmediate(this.#again);
    this.#again = setImmediate(this.showNewest);
  };
}
