import { LIMITS } from "../../protocol/limits.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import { Pulling, type PullOptions } from "./pulling.ts";
import type { Shot } from "./shot.ts";
import { Thinning } from "./thinning.ts";

/** Gets a picture for each request. A slow viewer asks less often and so skips frames; nothing is queued for it. */
export class Viewer extends Pulling<Frame> {
  #width = Infinity;
  #thinning = new Thinning();

  constructor(capture: Capture, options: PullOptions) {
    super(capture, options, LIMITS.idleViewerMs);
  }

  /** @param width Converted pictures are halved as long as they stay at least this wide. */
  next(width = Infinity, fps = Infinity): Promise<Frame | null> {
    this.#width = width;
    this.#thinning.fps = fps;
    return this.request();
  }

  wanted({ timing }: Shot): number | undefined {
    return this.isAsked && this.#thinning.passes(timing.takenAt) ? this.#width : undefined;
  }

  show(frame: Frame): void {
    this.answer(frame);
  }
}
