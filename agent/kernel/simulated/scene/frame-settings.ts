import type { Rect } from "../../../../protocol/model/basics.ts";
import type { Picture } from "../stream.ts";

/** The position of the lens at which the printer and the charts are sharp. */
export const SHARP_FOCUS = 120;

/** Everything that decides what one frame looks like. */
export interface FrameSettings extends Picture {
  /** The part of the scene that fills the frame, in scene units. The origin is the scene's middle. */
  view: Rect;
  seconds: number;
  focus: number;
  /** What exposure, gain and white balance multiply the light by. With 1, the picture is right. */
  gains: [red: number, green: number, blue: number];
  /** The standard deviation of the noise, in 8-bit levels. */
  noise: number;
  /** A share of the full range, which is added. */
  brightness: number;
  contrast: number;
  saturation: number;
  /** In radians. */
  hue: number;
}
