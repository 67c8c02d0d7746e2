// Rotates and mirrors a picture's planes.
import type { Picture } from "./convert.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { newPlane, type Plane, rowOf } from "./planes.ts";

/** Averages each sample with the one to its left, or with the one above it. */
function shiftHalfSample(wasm: PixelWasm, plane: Plane, direction: "across" | "down"): Plane {
  const shifted = newPlane(wasm, plane);
  for (let y = 0; y < plane.height; y++) {
    const [row, to] = [rowOf(plane, y), rowOf(shifted, y)];
    wasm.loops.halveDown(row, direction === "across" ? row - 1 : rowOf(plane, Math.max(0, y - 1)), to, plane.width);
    if (direction === "across") wasm.bytes[to] = wasm.bytes[row] ?? 0;
  }
  return shifted;
}

/** Rotates clockwise by `rotate` degrees, and then swaps left and right if `mirror` is set. */
export function orient(wasm: PixelWasm, picture: Picture, rotate = 0, mirror = false): Picture {
  if (!rotate && !mirror) return picture;
  const isSideways = rotate % 180 !== 0;
  // Whether the source's columns are read from the right, and its rows from the bottom.
  const fromRight = rotate >= 180 !== (mirror && !isSideways);
  const fromBottom = (rotate === 90 || rotate === 180) !== (mirror && isSideways);
  const turned = (width: number, height: number) => (isSideways ? { width: height, height: width } : { width, height });

  const planes = picture.planes.map((whole, index) => {
    const isChroma = Number(index > 0);
    const [width, height] = [(picture.width + isChroma) >> isChroma, (picture.height + isChroma) >> isChroma];
    let plane = { ...whole, width, height };
    // Two pixels share a chroma sample. Counted from the far end of an odd length, they pair up differently.
    if (isChroma && fromRight && picture.width & 1) plane = shiftHalfSample(wasm, plane, "across");
    if (isChroma && fromBottom && picture.height & 1) plane = shiftHalfSample(wasm, plane, "down");
    const corner = rowOf(plane, fromBottom ? height - 1 : 0) + (fromRight ? width - 1 : 0);
    const [nextColumn, nextRow] = [fromRight ? -1 : 1, fromBottom ? -plane.pitch : plane.pitch];
    const [across, down] = isSideways ? [nextRow, nextColumn] : [nextColumn, nextRow];
    const result = newPlane(wasm, { ...plane, ...turned(width, height) });
    for (let y = 0; y < result.height; y++)
      wasm.loops.gather(corner + y * down, across, rowOf(result, y), result.width);
    return result;
  });
  return { ...turned(picture.width, picture.height), planes: planes as Picture["planes"] };
}
