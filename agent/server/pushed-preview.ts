import type { ServerResponse } from "node:http";
import type { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { Consumer } from "../capture/consumers.ts";
import { Preview } from "../capture/preview.ts";
import type { Stream } from "../capture/stream.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";

/** A handler ends the preview by throwing. */
export interface PreviewHandlers {
  /** Called only when the client has taken all that was written. `noPicture` is the advice for a frame with no JPEG. */
  onFrame(frame: Frame, noPicture: string | undefined): void;
  /** Called once a second. `timeout` is set if the stream has given no whole frame for too long. */
  onTick(timeout: V4l2Error | undefined): void;
}

export const hasUnsentBytes = ({ socket }: ServerResponse): boolean => (socket?.writableLength ?? 0) > 0;

/** A preview that writes to an HTTP response, whenever the client has taken the last frame. */
export class PushedPreview implements Consumer {
  readonly client: LeaseHolder | undefined;
  #preview: Preview;
  #blockedSeconds = 0;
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
      this.response.off("close", leave);
      await this.stream.remove(this);
    }
  }

  show(frame: CapturedFrame): Promise<void> | undefined {
    return hasUnsentBytes(this.response) ? undefined : this.#preview.offer(frame);
  }

  tick(timeout: V4l2Error | undefined): void {
    this.#blockedSeconds = hasUnsentBytes(this.response) ? this.#blockedSeconds + 1 : 0;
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
    this.#blockedSeconds = 0;
    try {
      if (this.#reject) this.handlers.onFrame(picture, noPicture);
    } catch (error) {
      this.fail(error);
    }
  }
}
