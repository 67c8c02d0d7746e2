import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { StreamStatus } from "../../protocol/model/pictures.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { Consumer } from "./consumers.ts";
import type { Stream } from "./stream.ts";

/** A request that has waited this long gets null at the stream's next tick, so that it never looks like a hang. */
const PATIENCE_MS = 1500;

export interface PullOptions {
  client: LeaseHolder | undefined;
  /** Called when it is closed, by its client or because the client has stopped asking. */
  onClose?(): void;
  onState?(status: StreamStatus): void;
}

/** A consumer whose client asks for each frame, and which closes when the client stops asking. */
export abstract class PullConsumer<Item> implements Consumer {
  readonly client: LeaseHolder | undefined;
  #requests: { resolve(item: Item | null): void; reject(error: unknown): void }[] = [];
  #waitingSince = 0;
  #failure?: unknown;
  #idleTimer?: NodeJS.Timeout;
  #reported?: StreamStatus;

  constructor(
    protected readonly stream: Stream,
    private readonly options: PullOptions,
    private readonly idleMs: number,
  ) {
    this.client = options.client;
  }

  start(): this {
    this.stream.add(this);
    this.#idleTimer = setTimeout(() => void this.close(), this.idleMs).unref();
    return this;
  }

  close(): Promise<void> {
    clearTimeout(this.#idleTimer);
    this.#answerEmpty();
    this.options.onClose?.();
    return this.stream.remove(this);
  }

  stateChanged(status: StreamStatus): void {
    if (status !== this.#reported) this.options.onState?.(status);
    this.#reported = status;
  }

  tick(): void {
    if (performance.now() - this.#waitingSince >= PATIENCE_MS) this.#answerEmpty();
  }

  /** The failure is kept, so that a request which was already on its way does not start the camera again. */
  fail(error: unknown): void {
    this.#failure = error;
    for (const { reject } of this.#requests.splice(0)) reject(error);
    void this.stream.remove(this);
  }

  protected get hasRequest(): boolean {
    return this.#requests.length > 0;
  }

  /** @param ready An item that is at hand already, which answers the request at once. */
  protected request(ready?: Item): Promise<Item | null> {
    return new Promise((resolve, reject) => {
      if (!this.#failure || ready) this.#idleTimer?.refresh();
      if (ready) return resolve(ready);
      if (this.#failure) throw this.#failure;
      if (this.#requests.length >= LIMITS.framesInFlight)
        throw new V4l2Error("LIMIT", `A viewer may ask for ${LIMITS.framesInFlight} frames ahead.`);
      if (!this.hasRequest) this.#waitingSince = performance.now();
      this.#requests.push({ resolve, reject });
    });
  }

  protected answer(item: Item): void {
    this.#waitingSince = performance.now();
    this.#requests.shift()?.resolve(item);
  }

  #answerEmpty(): void {
    for (const { resolve } of this.#requests.splice(0)) resolve(null);
  }
}
