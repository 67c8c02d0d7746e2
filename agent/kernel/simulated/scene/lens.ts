import type { Bitmap } from "./canvas.ts";
import { type FrameSettings, SHARP_FOCUS } from "./frame-settings.ts";
import { draw, type Frame, Layer } from "./layer.ts";
import { paintHead, paintSubject } from "./printer.ts";
import { paintBench, paintForeground, paintWall } from "./room.ts";

/** Scene units of blur for each unit that the lens is off. */
const BLUR_PER_FOCUS = 0.11;
/** The print head goes this far to each side, at this many radians a second. */
const [HEAD_TRAVEL, HEAD_SPEED] = [41, 1.9];

export function paintScene() {
  return {
    still: [
      new Layer(paintWall(), SHARP_FOCUS - 16),
      new Layer(paintBench(), SHARP_FOCUS),
      new Layer(paintSubject(), SHARP_FOCUS),
      new Layer(paintForeground(), SHARP_FOCUS + 16),
    ],
    head: new Layer(paintHead(), SHARP_FOCUS),
  };
}

/** One camera's view of the scene. It blurs again only when the focus changes, and draws again only what has moved. */
export class Lens {
  #focused?: { key: string; still: Bitmap[]; head: Bitmap };
  #drawn = "";
  #still = new Int32Array();
  #pixels = new Int32Array();

  constructor(private readonly scene: ReturnType<typeof paintScene>) {}

  /** The result is valid until the next call. */
  project({ view, width, height, focus, seconds }: FrameSettings): Frame {
    // The scale goes in half octaves, so that a zoom does not blur the layers again for each frame.
    const scale = 2 ** (Math.round(2 * Math.log2(Math.max(width / view.width, height / view.height))) / 2);
    const key = `${scale} ${focus}`;
    if (this.#focused?.key !== key) {
      const seen = (layer: Layer) => layer.seenAt(scale, Math.abs(focus - layer.focus) * BLUR_PER_FOCUS);
      this.#focused = { key, still: this.scene.still.map(seen), head: seen(this.scene.head) };
    }
    if (this.#pixels.length !== width * height)
      [this.#still, this.#pixels] = [new Int32Array(width * height), new Int32Array(width * height)];
    const drawn = JSON.stringify([key, view, width, height]);
    if (this.#drawn !== drawn)
      for (const bitmap of this.#focused.still) draw({ view, width, height, pixels: this.#still }, bitmap);
    this.#drawn = drawn;
    const frame = { view, width, height, pixels: this.#pixels };
    frame.pixels.set(this.#still);
    // A shift of whole pixels keeps the head's sharpness the same in every frame.
    draw(frame, this.#focused.head, Math.round((HEAD_TRAVEL * Math.sin(seconds * HEAD_SPEED) * width) / view.width));
    return frame;
  }
}
