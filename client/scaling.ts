import type { Size } from "../protocol/model/basics.ts";
import type { Scaling, Selections } from "../protocol/model/selections.ts";

/** How a capture device scales its crop rectangle into the image. */
export function scalingOf(image: Size, selections: Selections): Scaling {
  const source = selections.crop ?? selections.cropDefault ?? image;
  const target = selections.compose ?? image;
  const horizontal = target.width / source.width || 1;
  const vertical = target.height / source.height || 1;
  const { numerator, denominator } = selections.pixelAspect;
  const pixelAspect = ((numerator / denominator) * horizontal) / vertical;
  return {
    horizontal,
    vertical,
    pixelAspect,
    display: { width: Math.round(image.width / pixelAspect), height: image.height },
  };
}
