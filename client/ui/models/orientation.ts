import type { Orientation, Rect, Size } from "../../index.ts";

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

/** Takes a rectangle in shares of the view, and returns the part of `area` in the camera's picture that it shows. */
export function partShown(shares: Rect, orientation: Orientation, area: Rect): Rect {
  const toCamera = new DOMMatrix().translate(0.5, 0.5).multiply(matrixOf(orientation).inverse()).translate(-0.5, -0.5);
  const a = toCamera.transformPoint({ x: shares.left, y: shares.top });
  const b = toCamera.transformPoint({ x: shares.left + shares.width, y: shares.top + shares.height });
  return {
    left: Math.round(area.left + Math.min(a.x, b.x) * area.width),
    top: Math.round(area.top + Math.min(a.y, b.y) * area.height),
    width: Math.round(Math.abs(a.x - b.x) * area.width),
    height: Math.round(Math.abs(a.y - b.y) * area.height),
  };
}
