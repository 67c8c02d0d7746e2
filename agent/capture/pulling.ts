import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { StreamStatus } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import type { Consumer } from "./consumer.ts";

/** A request is answered within this time, with no frame if need be, so that it never looks like a hang. */
const PATIENCE_MS = 2000;

export interface PullOptions {
  client: { isViewer: boolean };
  /** Called when it stops, for any reason. */
  ended(): void;
  stateChanged?(status: StreamStatus): void;
}

/** A consumer whose client asks for each frame, and which ends when the client stops asking. */
export abstract class Pulling<Item> implements Consumer {
  #requests: { resolve(item: Item | null): void; reject(error: unknown): void }[] = [];
  #failure?: unknown;
  #abandoned?: NodeJS.Timeout;
  #impatient = setTimeout(() => this.#answerEmpty(), PATIENCE_MS).unref();
  #reported?: StreamStatus;

  constructor(
    private readonly capture: Capture,
    private readonly options: PullOptions,
    private readonly idleMs: number,
  ) {}

  start(): this {
    this.capture.add(this, this.options.client);
    this.#abandoned = setTimeout(() => void this.close(), this.idleMs).unref();
    return this;
  }

  close(): Promise<void> {
    clearTimeout(this.#abandoned);
    this.#answerEmpty();
    this.options.ended();
    return this.capture.remove(this);
  }

  stateChanged(status: StreamStatus): void {
    if (status !== this.#reported) this.options.stateChanged?.(status);
    this.#reported = status;
  }

  /** The failure is kept for the next request, so that one which was on its way does not start the camera again. */
  fail(error: unknown): void {
    this.#failure = error;
    for (const { reject } of this.#requests.splice(0)) reject(error);
    void this.capture.remove(this);
  }

  protected get isAsked(): boolean {
    return this.#requests.length > 0;
  }

  /** @param ready What it has at hand, if anything. */
  protected request(ready?: Item): Promise<Item | null> {
    return new Promise((resolve, reject) => {
      if (!this.#failure || ready) this.#abandoned?.refresh();
      if (ready) return resolve(ready);
      if (this.#failure) throw this.#failure;
      if (this.#requests.length >= LIMITS.framesInFlight)
        throw new V4l2Error("LIMIT", `A viewer may ask for ${LIMITS.framesInFlight} frames ahead.`);
      if (!this.isAsked) this.#impatient.refresh();
      this.#requests.push({ resolve, reject });
    });
  }

  protected answer(item: Item): void {
    this.#impatient.refresh();
    this.#requests.shift()?.resolve(item);
  }

  #answerEmpty(): void {
    for (const { resolve } of this.#requests.splice(0)) resolve(null);
  }
}
