import { V4l2Error } from "../../protocol/errors.ts";
import type { SnapshotOptions } from "../../protocol/messages/requests.ts";
import type { RawFrame } from "../../protocol/model/pictures.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { CapturedFrame, StreamMode } from "../pictures/captured-frame.ts";
import type { PictureOptions } from "../pictures/variant.ts";
import type { Consumer } from "./consumers.ts";
import { noGap, noRawFrames, rawFrameOf } from "./recorder.ts";
import type { Stream } from "./stream.ts";

/** One picture says nothing about the link, so "auto" gives the best that the width allows. */
const AUTO_QUALITY = 80;

function stillOptions({ quality, ...options }: SnapshotOptions): PictureOptions {
  return { ...options, quality: quality !== "auto" ? quality : options.width && AUTO_QUALITY };
}

/** Waits for one frame that can be trusted: whole, settled, and no older than the settings. */
export abstract class SingleFrame<Value> implements Consumer {
  /** Unless the stream has other consumers, the camera is free again when this settles. */
  readonly result: Promise<Value>;
  /** The other program that the picture came from, if it did. */
  source?: string;
  #pending?: { resolve(value: Value | Promise<Value>): void; reject(error: unknown): void };
  #requestedAt = performance.now();
  /** Later changes are ignored, or a dragged slider would keep the snapshot waiting. */
  #changedAt: number;
  #removed?: Promise<void>;

  constructor(
    private readonly stream: Stream,
    readonly client: LeaseHolder | undefined,
    protected readonly options: SnapshotOptions,
  ) {
    this.#changedAt = stream.changedAt;
    this.result = new Promise<Value>((resolve, reject) => {
      this.#pending = { resolve, reject };
      stream.add(this);
    }).finally(() => this.#removed);
  }

  /** The error to fail with if no frame of this mode will do. */
  protected abstract refusal(mode: StreamMode): V4l2Error | undefined;

  protected abstract take(frame: CapturedFrame): Value | Promise<Value>;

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
    const refusal = this.refusal(frame.mode);
    if (refusal) this.fail(refusal);
    else if (this.#isSuitable(frame)) {
      this.source = frame.mode.source;
      this.#pending.resolve(this.take(frame));
      if (this.options.keep) this.stream.keepAlive(this.options.keep, this.client);
      this.#leave();
    }
  }

  #leave(): void {
    this.#pending = undefined;
    this.#removed ??= this.stream.remove(this);
  }
}

/** The frame as a JPEG. */
export class Snapshot extends SingleFrame<Uint8Array> {
  protected refusal({ noPicture }: StreamMode): V4l2Error | undefined {
    return noPicture ? new V4l2Error("UNSUPPORTED", noPicture) : undefined;
  }

  protected async take(frame: CapturedFrame): Promise<Uint8Array> {
    return (await frame.picture(stillOptions(this.options))).jpeg as Uint8Array;
  }
}

/** The frame as the driver gave it. */
export class RawSnapshot extends SingleFrame<RawFrame> {
  protected refusal({ source }: StreamMode): V4l2Error | undefined {
    return source ? noRawFrames(source) : undefined;
  }

  protected take(frame: CapturedFrame): RawFrame {
    return rawFrameOf(frame, noGap());
  }
}
