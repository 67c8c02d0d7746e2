import type { Camera, Frame, Measurement, V4l2Error } from "../../index.ts";
import type { CameraModel } from "./camera-model.ts";
import { Model } from "./model.ts";
import { fingerprint } from "./selectors.ts";

const HISTORY = 60;

export interface Screen {
  /** The width that a picture should have, in device pixels; undefined for the camera's own. */
  width(): number | undefined;
  draw(jpeg: Uint8Array): Promise<void>;
}

/** Streams and measures while the user wants it, the camera is there, and the tab can be seen. */
export class PreviewModel extends Model {
  wanted = false;
  error?: V4l2Error;
  /** The latest frame's format and whether it had a picture. It is undefined until a frame arrives. */
  frame?: Pick<Frame, "format"> & { hasPicture: boolean };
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
      this.#run = new AbortController();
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
    for await (const { jpeg, format } of camera.frames({ width: this.screen.width(), signal })) {
      if (jpeg) await this.screen.draw(jpeg);
      if (signal.aborted || this.frame?.format === format) continue;
      this.frame = { format, hasPicture: jpeg !== null };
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
