import { LIMITS } from "../../protocol/limits.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import { LinkEstimate } from "../link/link-estimate.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import { Preview } from "./preview.ts";
import { PullConsumer, type PullOptions } from "./pull-consumer.ts";
import type { Stream } from "./stream.ts";

/** A preview whose client asks for each frame. */
export class PulledPreview extends PullConsumer<Frame> {
  #preview: Preview;

  constructor(stream: Stream, options: PullOptions) {
    super(stream, options, LIMITS.idleViewerMs);
    this.#preview = new Preview(stream, {
      deliver: (frame) => this.#deliver(frame),
      fail: (error) => this.fail(error),
    });
  }

  /** Resolves to the next frame, or to null if none comes for about two seconds. */
  next({
    width,
    quality,
    rotate,
    mirror,
    fps,
    roundTripMs,
    receivedMsAgo,
  }: Params<"nextFrame">): Promise<Frame | null> {
    const preview = this.#preview;
    preview.options = { width, quality, rotate, mirror, fps };
    if (roundTripMs !== undefined) {
      preview.link ??= new LinkEstimate(roundTripMs);
      preview.link.roundTripMs = roundTripMs;
    }
    if (receivedMsAgo !== undefined) preview.link?.confirmed(performance.now() - receivedMsAgo);
    return this.request();
  }

  show(frame: CapturedFrame): Promise<void> | undefined {
    return this.hasRequest ? this.#preview.offer(frame) : undefined;
  }

  /** The request may have been answered with null while the JPEG was made. */
  #deliver(frame: Frame): void {
    if (this.hasRequest) this.answer(frame);
    else this.#preview.link?.cancelLast();
  }
}
