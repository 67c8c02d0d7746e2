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
  /** Gets the newest frame that is fit to show. Returns a promise if it has to wait for a JPEG of it. */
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
  #unshown?: CapturedFrame;
  #isEncoding = false;

  some(test: (consumer: Consumer) => boolean): boolean {
    return [...this.keys()].some(test);
  }

  /** Makes this the newest frame, and releases the one before. */
  setNewest(frame: CapturedFrame | undefined): void {
    this.newest?.release();
    this.newest = frame;
    this.#unshown = undefined;
  }

  /** While the JPEGs of one frame are being made, later frames are skipped, so that all viewers share that work. */
  showNewest(): void {
    const frame = this.newest;
    this.#unshown = frame;
    if (!frame || this.#isEncoding) return;
    this.#unshown = undefined;
    const encodings: Promise<void>[] = [];
    for (const consumer of this.keys()) {
      const encoding = consumer.show?.(frame);
      if (encoding) encodings.push(encoding);
    }
    if (encodings.length === 0) return;
    this.#isEncoding = true;
    // Viewers get a turn of the event loop to ask for their next frame.
    void Promise.all(encodings).then(() =>
      setImmediate(() => {
        this.#isEncoding = false;
        if (this.#unshown) this.showNewest();
      }),
    );
  }
}
