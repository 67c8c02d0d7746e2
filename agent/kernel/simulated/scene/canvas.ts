// Paints smooth-edged shapes, in scene units, into a bitmap.
import type { Rect } from "../../../../protocol/model/basics.ts";

/** A colour as 0xRRGGBB, or a function that gives one for each point. */
export type Paint = number | ((x: number, y: number) => number);
export type Point = [x: number, y: number];

export interface Style {
  opacity?: number;
  /** The width of the edge, for shadows and glows. */
  soft?: number;
}

/** A part of the scene. Pixels are 0xAARRGGBB with premultiplied alpha, and `scale` of them make one scene unit. */
export interface Bitmap extends Rect {
  scale: number;
  pixels: Int32Array;
}

const PAIR = 0xff_00ff;

/** Goes from one pixel to another as `share` goes from 0 to 256. It works on two channels at once. */
export function blend(from: number, to: number, share: number): number {
  const rest = 256 - share;
  const low = (Math.imul(from & PAIR, rest) + Math.imul(to & PAIR, share) + 0x80_0080) >>> 8;
  const high = Math.imul((from >>> 8) & PAIR, rest) + Math.imul((to >>> 8) & PAIR, share) + 0x80_0080;
  return (low & PAIR) | (high & ~PAIR);
}

export const mix = (from: number, to: number, share: number) =>
  blend(from, to, share <= 0 ? 0 : share >= 1 ? 256 : (share * 256) | 0);

/** Darkens a colour for a `light` below 1, and whitens it above. */
export const lit = (colour: number, light: number) =>
  light < 1 ? mix(0, colour, light) : mix(colour, 0xff_ffff, light - 1);

/** The light on a glossy cylinder, from -1 at one edge to 1 at the other. */
export const gloss = (across: number) =>
  0.5 + 0.5 * Math.sqrt(Math.max(0, 1 - across * across)) + 0.35 / (1 + 40 * (across + 0.4) ** 2) - 0.12 * across;

export const gradient =
  (top: number, bottom: number, from: number, to: number): Paint =>
  (_, y) =>
    mix(from, to, (y - top) / (bottom - top));

/** A number from 0 to 1 that looks random, but is always the same for one seed. */
export function hash(seed: number): number {
  const mixed = Math.imul(seed ^ (seed >>> 15) ^ 0x9e37_79b9, 0x2c1b_3c6d);
  return (Math.imul(mixed ^ (mixed >>> 13), 0x297a_2d39) >>> 8) / 0x100_0000;
}

const norm = (x: number, y: number) => Math.sqrt(x * x + y * y);

export class Canvas {
  readonly bitmap: Bitmap;

  constructor(left: number, top: number, right: number, bottom: number, scale: number) {
    const [width, height] = [Math.ceil((right - left) * scale), Math.ceil((bottom - top) * scale)];
    this.bitmap = { left, top, width, height, scale, pixels: new Int32Array(width * height) };
  }

  /** Fills the points within the bounds whose distance from the shape's edge is negative. */
  fill(
    [x0, y0, x1, y1]: [left: number, top: number, right: number, bottom: number],
    distance: (x: number, y: number) => number,
    paint: Paint,
    { opacity = 1, soft = 0 }: Style = {},
  ): void {
    const { left, top, width, height, scale, pixels } = this.bitmap;
    const edge = Math.max(soft, 1 / scale);
    const firstColumn = Math.max(0, Math.floor((x0 - edge - left) * scale));
    const [lastColumn, lastRow] = [
      Math.min(width, (x1 + edge - left) * scale),
      Math.min(height, (y1 + edge - top) * scale),
    ];
    for (let row = Math.max(0, Math.floor((y0 - edge - top) * scale)); row < lastRow; row++) {
      const y = top + (row + 0.5) / scale;
      for (let column = firstColumn; column < lastColumn; column++) {
        const x = left + (column + 0.5) / scale;
        const inside = Math.min(1, 0.5 - distance(x, y) / edge);
        if (inside <= 0) continue;
        const cover = soft ? inside * inside * (3 - 2 * inside) : inside;
        const colour = (typeof paint === "number" ? paint : paint(x, y)) | 0xff00_0000;
        const at = row * width + column;
        pixels[at] = blend(pixels[at] ?? 0, colour, (cover * opacity * 256) | 0);
      }
    }
  }

  box(left: number, top: number, width: number, height: number, radius: number, paint: Paint, style?: Style): void {
    const [midX, midY] = [left + width / 2, top + height / 2];
    const distance = (x: number, y: number) => {
      const across = Math.abs(x - midX) - width / 2 + radius;
      const down = Math.abs(y - midY) - height / 2 + radius;
      return (across > 0 && down > 0 ? norm(across, down) : Math.max(across, down)) - radius;
    };
    this.fill([left, top, left + width, top + height], distance, paint, style);
  }

  /** A box that is lit from above. */
  block(left: number, top: number, width: number, height: number, radius: number, colour: number): void {
    this.box(left, top, width, height, radius, gradient(top, top + height, lit(colour, 1.3), lit(colour, 0.5)));
    const face = gradient(top, top + height, lit(colour, 1.04), lit(colour, 0.8));
    this.box(left + 1, top + 1.5, width - 2, height - 3, radius, face);
  }

  ellipse(midX: number, midY: number, across: number, down: number, paint: Paint, style?: Style): void {
    const distance = (x: number, y: number) => {
      const u = (x - midX) / across;
      const v = (y - midY) / down;
      const reach = norm(u, v);
      return reach ? ((reach - 1) * reach) / norm(u / across, v / down) : -down;
    };
    this.fill([midX - across, midY - down, midX + across, midY + down], distance, paint, style);
  }

  disc(x: number, y: number, radius: number, paint: Paint, style?: Style): void {
    this.ellipse(x, y, radius, radius, paint, style);
  }

  ring(midX: number, midY: number, radius: number, width: number, paint: Paint, style?: Style): void {
    const reach = radius + width;
    const distance = (x: number, y: number) => Math.abs(norm(x - midX, y - midY) - radius) - width / 2;
    this.fill([midX - reach, midY - reach, midX + reach, midY + reach], distance, paint, style);
  }

  line(x0: number, y0: number, x1: number, y1: number, width: number, paint: Paint, style?: Style): void {
    const [dx, dy, half] = [x1 - x0, y1 - y0, width / 2];
    const distance = (x: number, y: number) => {
      const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
      return norm(x - x0 - along * dx, y - y0 - along * dy) - half;
    };
    const [left, top] = [Math.min(x0, x1) - half, Math.min(y0, y1) - half];
    this.fill([left, top, left + Math.abs(dx) + width, top + Math.abs(dy) + width], distance, paint, style);
  }

  /** A line that is shaded as a cylinder. */
  rod(x0: number, y0: number, x1: number, y1: number, width: number, colour: number): void {
    const span = (norm(x1 - x0, y1 - y0) * width) / 2;
    const across = (x: number, y: number) => ((y - y0) * (x1 - x0) - (x - x0) * (y1 - y0)) / span;
    this.line(x0, y0, x1, y1, width, (x, y) => lit(colour, gloss(across(x, y))));
  }

  /** A convex polygon, with its corners in clockwise order. */
  polygon(corners: Point[], paint: Paint, style?: Style): void {
    const sides = corners.map(([x, y], index) => {
      const [nextX, nextY] = corners[(index + 1) % corners.length] ?? [x, y];
      const length = norm(nextX - x, nextY - y);
      return { x, y, outX: (nextY - y) / length, outY: (x - nextX) / length };
    });
    const distance = (x: number, y: number) => {
      let farthest = -1e9;
      for (const side of sides) farthest = Math.max(farthest, (x - side.x) * side.outX + (y - side.y) * side.outY);
      return farthest;
    };
    const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => y)];
    this.fill([Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)], distance, paint, style);
  }

  shadow(left: number, top: number, width: number, height: number, soft = 20, opacity = 0.45): void {
    this.box(left, top, width, height, Math.min(width, height) / 2.5, 0x0a_0808, { soft, opacity });
  }
}
