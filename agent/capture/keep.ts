import type { Frame } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import type { Consumer } from "./consumer.ts";
import type { Shot } from "./shot.ts";

/** Pictures are made ahead from this long before a poll is due until this long after, and serve for as long. */
const AHEAD_MS = 250;

/**
 * Keeps a stream running for the next snapshot. Polls come at a steady pace, so it has a raw frame compressed by the
 * time that the next is due, and compresses nothing in between.
 */
export class Keep implements Consumer {
  #until = 0;
  #timer?: NodeJS.Timeout;
  #poll = { at: -Infinity, nextAt: Infinity, width: Infinity };
  /** The width of the picture that is being made. */
  #asked?: number;
  #prepared?: { frame: Frame; shot: Shot };

  constructor(private readonly capture: Capture) {}

  /** For a snapshot that is about to leave. It never shortens what another has asked for. */
  extend(seconds: number, width: number): void {
    const now = performance.now();
    if (width !== this.#poll.width) this.#prepared = undefined;
    this.#poll = { at: now, nextAt: 2 * now - this.#poll.at, width };
    if (now + seconds * 1000 <= this.#until) return;
    if (!this.#timer) this.capture.add(this, undefined);
    clearTimeout(this.#timer);
    this.#until = now + seconds * 1000;
    this.#timer = setTimeout(() => void this.end(), seconds * 1000).unref();
  }

  /** The newest picture that is finished, unless the stream has moved on. */
  prepared(newest: Shot, width: number): { frame: Frame; shot: Shot } | undefined {
    const shot = this.#prepared?.shot;
    const isRecent = shot?.mode === newest.mode && newest.timing.takenAt - shot.timing.takenAt < AHEAD_MS;
    return isRecent && width === this.#poll.width ? this.#prepared : undefined;
  }

  wanted({ mode }: Shot): number | undefined {
    const isDue = Math.abs(performance.now() - this.#poll.nextAt) < AHEAD_MS;
    this.#asked = mode.layout && isDue && this.capture.life.is("running") ? this.#poll.width : undefined;
    return this.#asked;
  }

  show(frame: Frame, shot: Shot): void {
    if (this.#timer && this.#asked === this.#poll.width) this.#prepared = { frame, shot };
  }

  /** Resolves when the device is free again, unless others are watching. */
  end(): Promise<void> {
    clearTimeout(this.#timer);
    [this.#until, this.#timer, this.#prepared] = [0, undefined, undefined];
    return this.capture.remove(this);
  }

  fail(): void {
    void this.end();
  }
}
