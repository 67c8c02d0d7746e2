import { V4l2Error } from "../../protocol/errors.ts";
import type { SnapshotOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import type { Consumer } from "./consumers.ts";
import type { Stream } from "./stream.ts";

/** One picture that can be trusted: whole, settled, and no older than the settings. */
export class Snapshot implements Consumer {
  /** Unless the stream has other consumers, the camera is free again when this settles. */
  readonly result: Promise<Uint8Array>;
  /** The other program that the picture came from, if it did. */
  source?: string;
  #pending?: { resolve(frame: Frame | Promise<Frame>): void; reject(error: unknown): void };
  #requestedAt = performance.now();
  /** Later changes are ignored, or a dragged slider would keep the snapshot waiting. */
  #changedAt: number;
  #removed?: Promise<void>;

  constructor(
    private readonly stream: Stream,
    readonly client: LeaseHolder | undefined,
    private readonly options: SnapshotOptions,
  ) {
    this.#changedAt = stream.changedAt;
    this.result = new Promise<Frame>((resolve, reject) => {
      this.#pending = { resolve, reject };
      stream.add(this);
    })
      .then(({ jpeg }) => jpeg as Uint8Array)
      .finally(() => this.#removed);
  }

  receive(): void {
    this.#takeNewest();
  }

  stateChanged(): void {
    this.#takeNewest();
  }

  tick(timeout: V4l2Error | undefined): void {
    if (timeout) this.fail(timeout);
  }

  fail(error: unknown): void {
    this.#pending?.reject(error);
    this.#leave();
  }

  #isSuitable(frame: CapturedFrame): boolean {
    const { stream } = this;
    const { skip } = this.options;
    const { state } = stream.status;
    if (frame.index < (skip ?? 0)) return false;
    // If frames have stopped, no better one will come. That is normal for a camera that waits for a trigger.
    if (state === "stalled" || state === "no-signal") return frame.takenAt >= this.#requestedAt;
    const isCurrent = (stream.isTriggered ? frame.takenAt : frame.currentAsOf) >= this.#changedAt;
    return isCurrent && !frame.isStale && stream.isFresh(frame) && (skip !== undefined || state === "running");
  }

  #takeNewest(): void {
    const frame = this.stream.consumers.newest;
    if (!frame || !this.#pending) return;
    if (frame.mode.noPicture) this.fail(new V4l2Error("UNSUPPORTED", frame.mode.noPicture));
    else if (this.#isSuitable(frame)) {
      this.source = frame.mode.source;
      this.#pending.resolve(frame.picture(this.options.width));
      if (this.options.keep) this.stream.keepAlive(this.options.keep, this.client);
      this.#leave();
    }
  }

  #leave(): void {
    this.#pending = undefined;
    this.#removed ??= this.stream.remove(this);
  }
}
