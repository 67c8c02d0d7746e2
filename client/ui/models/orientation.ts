import type { Orientation, Size } from "../../index.ts";

export const UPRIGHT: Orientation = { rotate: 0, mirror: false };

/** The transform from the camera's picture to the view, about its centre. */
export const matrixOf = ({ rotate, mirror }: Orientation): DOMMatrix =>
  new DOMMatrix().scale(mirror ? -1 : 1, 1).rotate(rotate);

export const turnedSize = ({ width, height }: Size, { rotate }: Orientation): Size =>
  rotate % 180 ? { width: height, height: width } : { width, height };

/** The orientation whose view is a quarter turn clockwise from this one's. A mirror reverses the sense of a turn. */
export const turnedRight = ({ rotate, mirror }: Orientation): Orientation => ({
  rotate: ((rotate + (mirror ? 270 : 90)) % 360) as Orientation["rotate"],
  mirror,
});

/** Draws a picture turned, and gives the canvas the size that this needs. */
export function drawTurned(
  canvas: HTMLCanvasElement,
  picture: CanvasImageSource,
  size: Size,
  orientation: Orientation,
): void {
  const { width, height } = turnedSize(size, orientation);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context?.setTransform(new DOMMatrix().translate(width / 2, height / 2).multiply(matrixOf(orientation)));
  context?.drawImage(picture, -size.width / 2, -size.height / 2);
}
