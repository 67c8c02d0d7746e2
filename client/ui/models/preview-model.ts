import type { Camera, Frame, Measurement, Orientation, PictureOptions, V4l2Error } from "../../index.ts";
import { Arrivals } from "./arrivals.ts";
import type { CameraModel } from "./camera-model.ts";
import { Model } from "./model.ts";
import { fingerprint } from "./selectors.ts";

const HISTORY = 60;

export interface Screen {
  pictureOptions(): PictureOptions;
  draw(jpeg: Uint8Array, orientation: Orientation): Promise<void>;
}

/** Streams and measures while the user wants it, the camera is there, and the tab can be seen. */
export class PreviewModel extends Model {
  wanted = false;
  error?: V4l2Error;
  /** What the latest frame was like. It is undefined until a frame arrives. */
  frame?: Pick<Frame, "format" | "width"> & { hasPicture: boolean };
  arrivals = new Arrivals();
  /** The newest is last. */
  history: Measurement[] = [];
  #run?: AbortController;
  #pictures?: AbortController;
  /** The mode that the error and the measurements belong to. */
  #mode = "";
  #unsubscribe = () => {};

  constructor(
    readonly cameraModel: CameraModel,
    private readonly screen: Screen,
  ) {
    super();
  }

  /** When the last picture came, if the next is overdue. */
  get overdueSince(): number | undefined {
    return this.frame && this.arrivals.overdueSince(this.cameraModel.state?.frameRate.fps);
  }

  toggle(): void {
    [this.wanted, this.error] = [!this.wanted, undefined];
    this.#sync();
  }

  /** Requests pictures again at the screen's width. The running measurement keeps the camera streaming meanwhile. */
  resize(): void {
    const [{ camera }, run] = [this.cameraModel, this.#run];
    this.#pictures?.abort();
    if (!camera || !run) return;
    this.#pictures = new AbortController();
    const { signal } = this.#pictures;
    this.#show(camera, signal).catch((error) => signal.aborted || this.#fail(error));
  }

  protected start(): void {
    this.#unsubscribe = this.cameraModel.subscribe(this.#sync);
    document.addEventListener("visibilitychange", this.#sync);
  }

  protected stop(): void {
    this.#unsubscribe();
    document.removeEventListener("visibilitychange", this.#sync);
    this.wanted = false;
    this.#sync();
  }

  #sync = (): void => {
    const { camera, available, state } = this.cameraModel;
    const mode = fingerprint([
      available,
      state?.format,
      state?.frameRate.interval,
      state?.source.input,
      state?.streamer?.pid,
    ]);
    if (mode !== this.#mode) [this.#mode, this.error, this.history] = [mode, undefined, []];
    const shouldRun = this.wanted && available && !document.hidden;
    if (shouldRun && camera && !this.#run) {
      [this.#run, this.arrivals] = [new AbortController(), new Arrivals()];
      const { signal } = this.#run;
      this.resize();
      this.#measure(camera, signal).catch((error) => signal.aborted || this.#fail(error));
    } else if (!shouldRun && this.#run) {
      this.#run.abort();
      this.#pictures?.abort();
      [this.#run, this.frame, this.history] = [undefined, undefined, []];
    }
    this.changed();
  };

  /** The preview resumes by itself after an unplug or a lost connection. Any other error stops it. */
  #fail(error: V4l2Error): void {
    const isOutage = error.code === "DEVICE_GONE" || error.code === "CONNECTION_LOST";
    const stopWithError = () => {
      if (isOutage && !this.cameraModel.available) return;
      [this.wanted, this.error] = [false, error];
      this.cameraModel.changed({ type: "v4l2-error", detail: error });
    };
    // The event that reports an outage can arrive shortly after the error.
    const run = this.#run;
    if (isOutage) setTimeout(() => run === this.#run && stopWithError(), 2000);
    else stopWithError();
  }

  async #show(camera: Camera, signal: AbortSignal): Promise<void> {
    for await (const { jpeg, format, width } of camera.frames({ ...this.screen.pictureOptions(), signal })) {
      if (jpeg) await this.screen.draw(jpeg, this.cameraModel.orientation);
      const wasOverdue = this.overdueSince !== undefined;
      this.arrivals.add();
      if (signal.aborted || (this.frame?.format === format && this.frame.width === width && !wasOverdue)) continue;
      this.frame = { format, width, hasPicture: jpeg !== null };
      this.changed();
    }
  }

  async #measure(camera: Camera, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // A stall or a lost signal is waited out, and shown as the stream's state.
      const measurement = await camera.measure({ seconds: 1, signal }).catch((error: V4l2Error) => {
        if (error.code !== "TIMEOUT") throw error;
      });
      if (signal.aborted) return;
      this.history = measurement ? [...this.history.slice(1 - HISTORY), measurement] : [];
      this.changed();
    }
  }
}
