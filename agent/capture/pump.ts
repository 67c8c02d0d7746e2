import type { TakenFrame } from "../kernel/frame-ring.ts";
import type { Consumer } from "./consumer.ts";
import { FrameClock } from "./frame-clock.ts";
import type { FrameSource } from "./frame-source.ts";
import { Shot, type StreamMode } from "./shot.ts";

export interface PumpOwner {
  readonly consumers: Set<Consumer>;
  /** Called for each frame, before its consumers get it. */
  arrived(shot: Shot): void;
  controlChanged(): void;
  failed(error: unknown): void;
}

/** Takes frames from a running source and hands them to whoever is ready. Nobody is waited for. */
export class Pump {
  #clock: FrameClock;
  #newest?: Shot;
  #shown?: Shot;
  #stopping = false;
  #compressing = false;
  #done: Promise<void>;

  constructor(
    private readonly source: FrameSource,
    private readonly mode: StreamMode,
    /** The first few may have been taken before the controls were right, and are not shown. */
    private readonly staleFrames: number,
    private readonly owner: PumpOwner,
  ) {
    this.#clock = new FrameClock(mode.format.field);
    this.#done = source
      .deliver({ frame: (frame) => this.#take(frame), event: owner.controlChanged })
      .catch((error) => (this.#stopping ? undefined : owner.failed(error)));
  }

  /** The newest whole frame. */
  get newest(): Shot | undefined {
    return this.#newest;
  }

  /** JPEGs are always looked into, since only that tells a cut one. */
  wantBytes(isWanted: boolean): void {
    this.source.wantBytes(isWanted || this.mode.jpegs !== undefined);
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    this.#newest = undefined;
    // An unplugged device refuses, and has woken the loop already.
    await this.source.interrupt().catch(() => {});
    await this.#done;
    await this.source.release();
  }

  #take(frame: TakenFrame): void {
    if (this.#stopping) return;
    const shot = new Shot(frame, this.mode, this.#clock.time(frame));
    const { index, isSecondField } = shot.timing;
    // Showing both fields would make the picture bob.
    const isShown = frame.bytes && !shot.damaged && !isSecondField && index >= this.staleFrames;
    if (isShown || !frame.bytes) {
      this.#newest?.release();
      this.#newest = isShown ? shot : undefined;
    }
    this.owner.arrived(shot);
    for (const consumer of this.owner.consumers) consumer.tick?.(shot);
    if (isShown) this.#showNewest();
    else shot.release();
  }

  /** Compressing runs beside the stream, so that the driver keeps its buffers and the measured rate is the camera's. */
  #showNewest(): void {
    const shot = this.#newest;
    if (!shot || shot === this.#shown || this.#compressing) return;
    this.#shown = shot;
    const waits: Promise<unknown>[] = [];
    for (const consumer of this.owner.consumers) {
      const width = consumer.wanted?.(shot);
      if (width === undefined) continue;
      const picture = shot.picture(width);
      if (!(picture instanceof Promise)) consumer.show?.(picture, shot);
      else
        waits.push(
          picture.then(
            (frame) => this.#stopping || consumer.show?.(frame, shot),
            (error) => consumer.fail(error),
          ),
        );
    }
    if (waits.length === 0) return;
    this.#compressing = true;
    // Viewers get a turn of the event loop to become ready again.
    void Promise.all(waits).then(() =>
      setImmediate(() => {
        this.#compressing = false;
        this.#showNewest();
      }),
    );
  }
}
