import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import type { Consumer } from "./pump.ts";

/** A request is answered within this time, with no frame if need be, so that it never looks like a hang. */
const PATIENCE_MS = 2000;

interface Request {
  resolve(frame: Frame | null): void;
  reject(error: unknown): void;
}

/** Gets a frame for each request. A slow viewer asks less often and so skips frames; nothing is queued for it. */
export class Viewer implements Consumer {
  #requests: Request[] = [];
  #width = Infinity;
  #failure?: unknown;
  #abandoned: NodeJS.Timeout;
  #impatient = setTimeout(() => this.#answerEmpty(), PATIENCE_MS).unref();

  /** @param ended Called when it stops, for any reason. */
  constructor(
    private readonly capture: Capture,
    client: object | undefined,
    private readonly ended: () => void,
  ) {
    capture.add(this, client);
    this.#abandoned = setTimeout(() => void this.close(), LIMITS.idleViewerMs).unref();
  }

  /** @param width Converted pictures are halved as long as they stay at least this wide. */
  next(width = Infinity): Promise<Frame | null> {
    return new Promise((resolve, reject) => {
      if (this.#failure) throw this.#failure;
      if (this.#requests.length >= LIMITS.framesInFlight)
        throw new V4l2Error("LIMIT", `A viewer may ask for ${LIMITS.framesInFlight} frames ahead.`);
      this.#width = width;
      this.#abandoned.refresh();
      if (this.#requests.length === 0) this.#impatient.refresh();
      this.#requests.push({ resolve, reject });
    });
  }

  close(): Promise<void> {
    clearTimeout(this.#abandoned);
    this.#answerEmpty();
    this.ended();
    return this.capture.remove(this);
  }

  wanted(): number | undefined {
    return this.#requests.length ? this.#width : undefined;
  }

  show(frame: Frame): void {
    this.#impatient.refresh();
    this.#requests.shift()?.resolve(frame);
  }

  /** The failure is kept for the next request, so that one which was on its way does not start the camera again. */
  fail(error: unknown): void {
    this.#failure = error;
    for (const { reject } of this.#requests.splice(0)) reject(error);
    void this.capture.remove(this);
  }

  #answerEmpty(): void {
    for (const { resolve } of this.#requests.splice(0)) resolve(null);
  }
}
