import { LIMITS } from "../../protocol/limits.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import { FrameRateLimiter } from "./frame-rate-limiter.ts";
import { PullConsumer, type PullOptions } from "./pull-consumer.ts";
import type { Stream } from "./stream.ts";

/** Live JPEGs, for a client that asks for each. A slow viewer asks less often, so nothing is queued for it. */
export class Preview extends PullConsumer<Frame> {
  #width?: number;
  #limiter = new FrameRateLimiter();

  constructor(stream: Stream, options: PullOptions) {
    super(stream, options, LIMITS.idleViewerMs);
  }

  /** Resolves to the next frame, or to null if none comes for about two seconds. */
  next({ width, fps = Infinity }: ViewerOptions): Promise<Frame | null> {
    this.#width = width;
    this.#limiter.fps = fps;
    return this.request();
  }

  show(frame: CapturedFrame): Promise<void> | undefined {
    if (!this.hasRequest || !this.#limiter.passes(frame.takenAt)) return undefined;
    const picture = frame.picture(this.#width);
    if (!(picture instanceof Promise)) return void this.answer(picture);
    // The stream may start again in another mode while the JPEG is made.
    const isCurrent = () => frame.mode === this.stream.consumers.newest?.mode;
    return picture.then(
      (made) => (isCurrent() ? this.answer(made) : undefined),
      (error) => this.fail(error),
    );
  }
}
