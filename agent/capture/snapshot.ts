import { V4l2Error } from "../../protocol/errors.ts";
import type { SnapshotOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import type { Consumer } from "./consumer.ts";
import { FirstFrameWait } from "./first-frame.ts";
import type { Keep } from "./keep.ts";
import type { Shot } from "./shot.ts";

/** What a snapshot needs of a device. */
export interface Subject {
  readonly capture: Capture;
  readonly keep: Keep;
  readonly lease: { allows(client: object | undefined): boolean };
}

/** One picture that can be trusted: whole, settled, and no older than the settings. */
export class Snapshot implements Consumer {
  /** Unless the stream is kept or has other viewers, the camera is free again when this settles. */
  readonly result: Promise<Uint8Array>;
  #settle?: { resolve(frame: Frame | Promise<Frame>): void; reject(error: unknown): void };
  #wait: FirstFrameWait;
  /** Later changes are left out, or a dragged slider would keep it waiting. */
  #changedAt: number;
  #left?: Promise<void>;

  constructor(
    private readonly subject: Subject,
    private readonly client: object | undefined,
    private readonly options: SnapshotOptions,
  ) {
    const { capture } = subject;
    this.#changedAt = capture.changedAt;
    this.#wait = new FirstFrameWait(capture, (error) => this.fail(error));
    this.result = new Promise<Frame>((resolve, reject) => {
      this.#settle = { resolve, reject };
      capture.add(this, client);
    })
      .then(({ jpeg }) => jpeg as Uint8Array)
      .finally(() => this.#left);
  }

  listening(): void {
    this.#wait.begin();
  }

  stateChanged(): void {
    this.#takeNewest();
  }

  tick({ timing }: Shot): void {
    if (timing.index < (this.options.skip ?? 0) && this.subject.capture.life.isLive) this.#wait.extend();
    this.#takeNewest();
  }

  fail(error: unknown): void {
    this.#settle?.reject(error);
    this.#leave();
  }

  #takeNewest(): void {
    const { capture, keep, lease } = this.subject;
    const { width = Infinity, skip, keep: seconds } = this.options;
    const shot = capture.newest;
    if (!shot || !this.#settle) return;
    if (shot.mode.noPicture) {
      this.fail(new V4l2Error("UNSUPPORTED", shot.mode.noPicture));
      return;
    }
    if (capture.life.is("settling") && skip === undefined) this.#wait.extend();
    const suits = ({ timing }: Shot) =>
      (skip === undefined ? capture.life.is("running") : timing.index >= skip) && timing.currentAsOf >= this.#changedAt;
    if (!suits(shot)) return;
    const prepared = keep.prepared(shot, width);
    this.#settle.resolve(prepared && suits(prepared.shot) ? prepared.frame : shot.picture(width));
    // Under someone else's lease, the camera must be free as soon as they stop.
    if (seconds && lease.allows(this.client)) keep.extend(seconds, width);
    this.#leave();
  }

  #leave(): void {
    this.#settle = undefined;
    this.#wait.end();
    this.#left ??= this.subject.capture.remove(this);
  }
}
