import type { ServerResponse } from "node:http";
import type { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { Consumer } from "../capture/consumers.ts";
import { Preview } from "../capture/preview.ts";
import type { Stream } from "../capture/stream.ts";
import type { LeaseHolder } from "../common/lease.ts";
import { LinkEstimate } from "../link/link-estimate.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import { Backlog } from "./backlog.ts";

/** The kernel does not announce that a frame has arrived, so with `quality=auto` it is asked this often until then. */
const ARRIVAL_POLL_MS = 5;

/** A handler ends the preview by throwing. */
export interface PreviewHandlers {
  /** Called only when the client has taken all that was written. `noPicture` is the advice for a frame with no JPEG. */
  onFrame(frame: Frame, noPicture: string | undefined): void;
  /** Called once a second. `timeout` is set if the stream has given no whole frame for too long. */
  onTick(timeout: V4l2Error | undefined): void;
}

/** A preview that writes to an HTTP response, whenever the client has taken the last frame. */
export class PushedPreview implements Consumer {
  readonly client: LeaseHolder | undefined;
  #preview: Preview;
  #backlog: Backlog;
  #blockedSeconds = 0;
  #allowedBytes = 0;
  /** Where each frame that the link has not confirmed ends, in the socket's bytes. */
  #frameEnds: number[] = [];
  #poll?: NodeJS.Timeout;
  #polledAt = 0;
  /** Set while it runs. */
  #reject?: (error: unknown) => void;

  constructor(
    private readonly stream: Stream,
    private readonly response: ServerResponse,
    options: ViewerOptions & { client?: LeaseHolder },
    private readonly handlers: PreviewHandlers,
  ) {
    this.client = options.client;
    this.#preview = new Preview(stream, this);
    this.#preview.options = options;
    this.#backlog = new Backlog(response.socket);
    if (options.quality === "auto") this.#preview.link = new LinkEstimate(0);
  }

  /** Resolves when the client leaves, and rejects when the stream fails. */
  async run(): Promise<void> {
    let leave = () => {};
    try {
      await new Promise<void>((resolve, reject) => {
        if (this.response.destroyed) return resolve();
        leave = resolve;
        this.#reject = reject;
        this.response.once("close", leave);
        this.stream.add(this);
      });
    } finally {
      this.#reject = undefined;
      clearTimeout(this.#poll);
      this.response.off("close", leave);
      await this.stream.remove(this);
    }
  }

  show(frame: CapturedFrame): Promise<void> | undefined {
    // Asking the kernel about every viewer for every frame would fill the event loop.
    if (!this.#preview.wants(frame)) return undefined;
    const { isBehind, isPacing } = this.#backlog.update();
    return isBehind || isPacing ? undefined : this.#preview.offer(frame);
  }

  tick(timeout: V4l2Error | undefined): void {
    const { isBehind, allowedBytes } = this.#backlog.update();
    if (allowedBytes > this.#allowedBytes) [this.#allowedBytes, this.#blockedSeconds] = [allowedBytes, 0];
    else if (isBehind) this.#blockedSeconds++;
    if (this.#blockedSeconds * 1000 >= LIMITS.idleViewerMs) this.response.destroy();
    try {
      if (this.#reject) this.handlers.onTick(timeout);
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    this.#reject?.(error);
    this.#reject = undefined;
  }

  deliver(picture: Frame, noPicture: string | undefined): void {
    if (this.#frameEnds.length === 0) this.#polledAt = performance.now();
    try {
      if (this.#reject) this.handlers.onFrame(picture, noPicture);
    } catch (error) {
      this.fail(error);
    }
    if (!this.#preview.link) return;
    this.#frameEnds.push(this.response.socket?.bytesWritten ?? 0);
    this.#confirmArrivals();
  }

  #confirmArrivals = (): void => {
    const { link } = this.#preview;
    clearTimeout(this.#poll);
    if (!link || !this.#reject) return;
    const { arrivedBytes, isReaderBehind, isPacing, roundTripMs } = this.#backlog.update();
    link.roundTripMs = roundTripMs;
    // A poll that comes late, on a busy host, must not make the link look slow.
    const arrivedAt = Math.min(performance.now(), this.#polledAt + ARRIVAL_POLL_MS);
    this.#polledAt = performance.now();
    while (!isReaderBehind && !isPacing && (this.#frameEnds[0] ?? Infinity) <= arrivedBytes) {
      this.#frameEnds.shift();
      link.confirmed(arrivedAt);
    }
    if (this.#frameEnds.length) this.#poll = setTimeout(this.#confirmArrivals, ARRIVAL_POLL_MS);
  };
}
