// Frames that are as large as a real camera's, because they have edges, texture and sensor noise.
import { execFileSync } from "node:child_process";

const TILES = 90;

/** A repeatable number from 0 to 1 for each pair of whole numbers. */
function hash(a, b) {
  let mixed = Math.imul(a, 0x27d4eb2d) ^ Math.imul(b, 0x165667b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed >>> 8) / 2 ** 24;
}

const scenes = new Map();

/** RGB: a shaded wall, with coloured boxes and discs on it that are plain, striped or covered with print. */
function drawScene(width, height) {
  const rgb = new Uint8ClampedArray(3 * width * height);
  const paint = (x, y, colour, shade) => {
    for (let channel = 0; channel < 3; channel++) rgb[3 * (y * width + x) + channel] = colour[channel] + shade;
  };
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) paint(x, y, [130, 120, 105], (50 * x) / width - (60 * y) / height);
  for (let tile = 0; tile < TILES; tile++) {
    const [centreX, centreY] = [hash(tile, 1) * width, hash(tile, 2) * height];
    const [reachX, reachY] = [(0.015 + 0.06 * hash(tile, 3)) * width, (0.02 + 0.1 * hash(tile, 4)) * height];
    const colour = [5, 6, 7].map((channel) => 30 + 110 * hash(tile, 8) + 70 * hash(tile, channel));
    for (let y = Math.max(0, Math.ceil(centreY - reachY)); y < Math.min(height, centreY + reachY); y++) {
      for (let x = Math.max(0, Math.ceil(centreX - reachX)); x < Math.min(width, centreX + reachX); x++) {
        const [across, down] = [(x - centreX) / reachX, (y - centreY) / reachY];
        if (tile % 3 === 0 && Math.hypot(across, down) > 1) continue;
        const stripes = tile % 5 === 0 ? 16 * Math.sin((x + y * hash(tile, 9)) / 2.5) : 0;
        const print = tile % 7 === 0 && y % 18 < 9 && hash(Math.floor(x / 3), Math.floor(y / 3)) > 0.6 ? -45 : 0;
        paint(x, y, colour, stripes + print - 14 * (across + down));
      }
    }
  }
  return rgb;
}

/** RGB. `brightness` is added to every sample, and `seed` changes only the noise, as from one frame to the next. */
export function detailedPixels(width, height, { brightness = 0, seed = 0 } = {}) {
  const size = `${width}x${height}`;
  if (!scenes.has(size)) scenes.set(size, drawScene(width, height));
  const rgb = scenes.get(size).slice();
  for (let at = 0; at < rgb.length; at++)
    rgb[at] += brightness + 9 * (hash(Math.floor(at / 3), seed) - 0.5) + 6 * (hash(at, ~seed) - 0.5);
  return Buffer.from(rgb.buffer);
}

/** Compresses RGB with libjpeg-turbo. */
export const cjpeg = (rgb, width, height, flags) =>
  execFileSync("cjpeg", flags.split(" "), {
    input: Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), rgb]),
    maxBuffer: 1 << 26,
  });

/** In 4:2:2, as webcams send it: about 100 KB at 1280x720, and 230 KB at 1920x1080. */
export const detailedJpeg = (width, height, options = {}) =>
  cjpeg(detailedPixels(width, height, options), width, height, "-quality 77 -sample 2x1");
