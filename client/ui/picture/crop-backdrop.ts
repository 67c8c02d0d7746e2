import type { ReactiveController, ReactiveControllerHost } from "lit";
import type { CameraModel } from "../models/camera-model.ts";
import { matrixOf, turnedSize } from "../models/orientation.ts";
import { fingerprint } from "../models/selectors.ts";

const DRAW_MS = 100;
const WIDTH = 640;
/** Frames of the old crop are still on their way for a while. */
const SETTLE_MS = 700;

/**
 * Draws the live picture where the crop lies within its bounds. The camera sends nothing from outside the crop, so
 * that part keeps what was last seen there.
 */
export class CropBackdrop implements ReactiveController {
  readonly canvas = document.createElement("canvas");
  #timer?: ReturnType<typeof setInterval>;
  #last = { layout: "", crop: "", changedAt: 0 };

  constructor(
    element: ReactiveControllerHost,
    private readonly model: () => CameraModel | undefined,
  ) {
    element.addController(this);
  }

  hostConnected(): void {
    this.#timer = setInterval(() => this.#draw(), DRAW_MS);
  }

  hostDisconnected(): void {
    clearInterval(this.#timer);
  }

  #draw(): void {
    const { canvas } = this;
    const { state, orientation, livePicture } = this.model() ?? {};
    const { crop, cropBounds: bounds } = state?.selections ?? {};
    if (!crop || !bounds || !orientation) return;
    const [shown, now] = [turnedSize(bounds, orientation), performance.now()];
    const scale = WIDTH / shown.width;
    const prints = { layout: fingerprint([bounds, orientation, state?.source.input]), crop: fingerprint(crop) };
    if (prints.layout !== this.#last.layout) Object.assign(canvas, { width: WIDTH, height: shown.height * scale });
    if (prints.layout !== this.#last.layout || prints.crop !== this.#last.crop)
      this.#last = { ...prints, changedAt: now };
    if (!livePicture || now - this.#last.changedAt < SETTLE_MS) return;
    const centre = matrixOf(orientation).transformPoint({
      x: crop.left + crop.width / 2 - bounds.left - bounds.width / 2,
      y: crop.top + crop.height / 2 - bounds.top - bounds.height / 2,
    });
    const { width, height } = turnedSize(crop, orientation);
    const context = canvas.getContext("2d");
    context?.setTransform(scale, 0, 0, scale, canvas.width / 2, canvas.height / 2);
    context?.drawImage(livePicture, centre.x - width / 2, centre.y - height / 2, width, height);
  }
}
