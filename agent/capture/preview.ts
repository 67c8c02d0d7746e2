import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import { AutoQuality } from "../link/auto-quality.ts";
import type { LinkEstimate } from "../link/link-estimate.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import { FrameRateLimiter } from "./frame-rate-limiter.ts";
import type { Stream } from "./stream.ts";

export interface PreviewReceiver {
  /** @param noPicture The advice for a frame that has no JPEG. */
  deliver(frame: Frame, noPicture: string | undefined): void;
  fail(error: unknown): void;
}

/** Picks one viewer's frames and their size, for a WebSocket or for MJPEG. It skips frames, and never queues any. */
export class Preview {
  options: ViewerOptions = {};
  /** Set if the receiver reports when its frames arrive. */
  link?: LinkEstimate;
  #limiter = new FrameRateLimiter();
  #auto = new AutoQuality();
  #last?: CapturedFrame;
  #isWaiting = false;

  constructor(
    private readonly stream: Stream,
    private readonly receiver: PreviewReceiver,
  ) {}

  /** Whether the viewer would take this frame, if its link had room. */
  wants(frame: CapturedFrame): boolean {
    this.#limiter.fps = this.options.fps ?? Infinity;
    return frame !== this.#last && !this.#isWaiting && this.#limiter.isDue(frame.takenAt);
  }

  /** Call it only when the receiver can take a frame. It returns a promise if it has to wait for the JPEG. */
  offer(frame: CapturedFrame): Promise<void> | undefined {
    const { link, stream } = this;
    if (!this.wants(frame) || link?.isBusy) return undefined;
    const { quality, fps = Infinity, ...rest } = this.options;
    const isAuto = quality === "auto" && link !== undefined;
    const fixed = { ...rest, quality: quality === "auto" ? undefined : quality };
    const options = isAuto ? this.#auto.choose(frame, fixed, link, Math.max(stream.frameMs, 1000 / fps)) : fixed;
    if (frame.mustSkip(options) || !this.#limiter.passes(frame.takenAt)) return undefined;
    this.#last = frame;
    const deliver = (picture: Frame) => {
      const bytes = picture.jpeg?.length ?? 0;
      if (isAuto) this.#auto.record(bytes);
      link?.sent(bytes);
      this.receiver.deliver(picture, frame.mode.noPicture);
    };
    const picture = frame.picture(options);
    if (!(picture instanceof Promise)) return void deliver(picture);
    this.#isWaiting = true;
    return (
      picture
        .finally(() => (this.#isWaiting = false))
        // The stream may have started again in another mode meanwhile.
        .then((made) => (frame.mode === stream.consumers.newest?.mode ? deliver(made) : undefined))
        .catch((error) => this.receiver.fail(error))
    );
  }
}
