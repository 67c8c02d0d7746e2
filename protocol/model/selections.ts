import { fraction, rect, type Size } from "./basics.ts";
import { boolean, type ObjectOf, object, optional, type Shape } from "./shapes.ts";

const area = optional(rect);
const targets = {
  crop: area,
  cropDefault: area,
  cropBounds: area,
  nativeSize: area,
  compose: area,
  composeDefault: area,
  composeBounds: area,
  composePadded: area,
};
export type SelectionTarget = keyof typeof targets;
export const SELECTION_TARGETS = Object.keys(targets) as SelectionTarget[];

const selectionsFields = {
  ...targets,
  canCrop: boolean,
  canCompose: boolean,
  /** As in v4l2_cropcap: a pixel's height over its width, before scaling. */
  pixelAspect: fraction,
};
/** Only the targets that the driver answers are present. */
export interface Selections extends ObjectOf<typeof selectionsFields> {}
export const selections: Shape<Selections> = object(selectionsFields);

export interface Scaling {
  /** Image pixels for each sample of the signal. */
  horizontal: number;
  vertical: number;
  /** An image pixel's height over its width. */
  pixelAspect: number;
  /** The size at which the image looks right on a screen with square pixels. */
  display: Size;
}
