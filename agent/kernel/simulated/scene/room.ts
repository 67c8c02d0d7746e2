// The wall behind the printer, the bench under it, and what lies in front of it.
import { type Bitmap, Canvas, gloss, gradient, hash, lit, mix } from "./canvas.ts";

/** The scene reaches this far from its middle, which is a little more than any camera can see. */
const [EDGE_X, EDGE_Y] = [1180, 660];
const BENCH_TOP = 150;
const STEEL = 0xb4_bec6;

function wallAt(x: number, y: number): number {
  const lamp = 1 / (1 + ((x + 40) / 640) ** 2 + ((y + 110) / 430) ** 2);
  return mix(0x0f_2233, 0x8c_b4c0, lamp * 1.08 - Math.max(0, y - 90) / 260);
}

function spool(canvas: Canvas, x: number, y: number, colour: number): void {
  canvas.disc(x + 8, y + 8, 62, 0, { soft: 22, opacity: 0.4 });
  canvas.disc(x, y, 62, 0x20_252c);
  canvas.disc(x, y, 56, (u, v) => {
    const radius = Math.hypot(u - x, v - y);
    return lit(colour, 0.88 + 0.07 * Math.sin(radius * 1.5) + (0.5 * (u - x) * (v - y)) / (radius * radius + 1));
  });
  for (const angle of [0.5, 2.6, 4.7])
    canvas.line(x, y, x + 56 * Math.cos(angle), y + 56 * Math.sin(angle), 9, 0x20_252c);
  canvas.disc(x, y, 25, 0x20_252c);
  canvas.ring(x, y, 13, 4, 0x8a_949c);
}

function shelf(canvas: Canvas, left: number, top: number, colours: number[]): void {
  const width = colours.length * 132 + 20;
  canvas.shadow(left + 6, top + 10, width, 26);
  for (const [index, colour] of colours.entries()) spool(canvas, left + 76 + index * 132, top - 62, colour);
  canvas.block(left, top, width, 15, 2, 0xc8_975e);
}

function screwdriver(canvas: Canvas, x: number, top: number, length: number, colour: number): void {
  canvas.line(x + 7, top + 8, x + 7, top + length + 6, 12, 0, { soft: 14, opacity: 0.35 });
  canvas.rod(x, top + length, x, top + 50, 6, STEEL);
  canvas.rod(x, top + 56, x, top, 20, colour);
  canvas.rod(x, top + 40, x, top + 14, 8, 0x28_2c32);
}

function spanner(canvas: Canvas, x: number, top: number, length: number): void {
  const radius = length / 11;
  canvas.line(x + 7, top + 8, x + 7, top + length + 8, radius * 1.6, 0, { soft: 14, opacity: 0.35 });
  canvas.rod(x, top + length - radius, x, top + radius * 1.2, radius, STEEL);
  canvas.ring(x, top, radius * 0.85, radius * 0.55, lit(STEEL, 1.15));
  canvas.disc(x, top + length, radius * 1.3, STEEL);
  canvas.box(x - radius * 0.55, top + length - 3, radius * 1.1, radius * 1.7, 2, wallAt);
}

export function paintWall(): Bitmap {
  const canvas = new Canvas(-EDGE_X, -EDGE_Y, EDGE_X, BENCH_TOP + 90, 0.75);
  canvas.fill([-EDGE_X, -EDGE_Y, EDGE_X, EDGE_Y], () => -9, wallAt);
  for (let y = -EDGE_Y; y < BENCH_TOP; y += 36)
    for (let x = -EDGE_X; x < EDGE_X; x += 36) canvas.disc(x, y, 3.2, 0x08_141c, { opacity: 0.5 });
  shelf(canvas, 268, -176, [0xf2_b632, 0xe0_4a6c, 0x4a_8cf0, 0xe8_e6e0, 0x6c_c04a]);
  shelf(canvas, -420, -440, [0x9a_62e0, 0xf0_742a, 0x2c_c0b0, 0xd8_3a34, 0xe8_e6e0, 0x4a_8cf0]);
  for (const [index, colour] of [0xe0_3c34, 0xf2_b632, 0x3a_80e8, 0x4c_b058].entries())
    screwdriver(canvas, -432 + index * 42, -290, 175 - index * 16, colour);
  for (let index = 0; index < 7; index++) spanner(canvas, -510 - index * 54, -284, 130 + index * 16);
  for (let index = 0; index < 12; index++) {
    const [left, top] = [660 + (index % 4) * 100, -90 + Math.floor(index / 4) * 72];
    canvas.shadow(left + 6, top + 10, 90, 60);
    canvas.block(left, top, 90, 60, 6, [0xc8_4034, 0xd8_a22c, 0x2e_68c0][Math.floor(index / 4)] ?? 0);
    canvas.box(left + 22, top + 30, 46, 16, 2, 0xdc_dad2);
  }
  return canvas.bitmap;
}

function woodAt(x: number, y: number): number {
  // Boards look wider the nearer they are.
  const across = 9 * Math.log(y + 40);
  const board = Math.floor(across);
  const wave = across * 26 + 1.3 * Math.sin(x / 190 + board * 5) + 0.4 * Math.sin(x / 53 + across * 7);
  const grain = mix(0xb0_7440, 0xdc_a86c, 0.3 * hash(board) + 0.35 * hash(Math.floor(wave)) + 0.25 * (wave % 1));
  const lamp = 0.42 + 0.62 / (1 + (x / 760) ** 2 + ((y - 320) / 300) ** 2);
  return lit(grain, lamp * (across - board < 0.035 ? 0.68 : 1));
}

export function paintBench(): Bitmap {
  const canvas = new Canvas(-EDGE_X, BENCH_TOP - 50, EDGE_X, EDGE_Y, 0.75);
  canvas.fill([-EDGE_X, BENCH_TOP, EDGE_X, EDGE_Y], (_, y) => BENCH_TOP - y, woodAt);
  // The cutting mat's lines run towards one vanishing point.
  const xAt = (column: number, y: number) => (column * (y + 420)) / 22;
  const [back, front] = [205, 430];
  canvas.polygon(
    [
      [xAt(-10.5, back), back],
      [xAt(10.5, back), back],
      [xAt(10.5, front), front],
      [xAt(-10.5, front), front],
    ],
    gradient(back, front, 0x17_4a44, 0x23_7464),
  );
  const faint = { opacity: 0.4 };
  for (let column = -10; column <= 10; column++)
    canvas.line(xAt(column, 212), 212, xAt(column, 418), 418, 1.3, 0xc0_ecd8, faint);
  for (let row = 0; row <= 11; row++) {
    const y = 212 + row * 13.2 + row * row * 0.5;
    canvas.line(xAt(-10, y), y, xAt(10, y), y, 1.3, 0xc0_ecd8, faint);
  }
  canvas.shadow(-262, 235, 540, 62, 34, 0.7);
  for (const left of [-458, 268]) canvas.shadow(left, 222, 204, 26, 24, 0.55);
  for (const left of [-640, 510]) canvas.shadow(left, 200, 120, 26, 24, 0.55);
  return canvas.bitmap;
}

export function paintForeground(): Bitmap {
  const canvas = new Canvas(-560, 200, 560, 460, 0.75);
  canvas.shadow(345, 368, 150, 44, 30, 0.55);
  canvas.ring(462, 326, 30, 13, gradient(290, 360, 0xe8_5a48, 0x9c_2c24));
  const glaze = (x: number) => lit(0xe0_4a3a, gloss((x - 400) / 56));
  canvas.ellipse(400, 384, 56, 17, glaze);
  canvas.box(344, 276, 112, 108, 0, glaze);
  canvas.ellipse(400, 276, 56, 15, 0xf4_eee4);
  canvas.ellipse(400, 277, 50, 11.5, gradient(266, 290, 0x9a_9084, 0xe4_dcd0));
  canvas.ellipse(400, 281, 43, 7.5, 0x38_2012);
  canvas.line(-424, 348, -200, 328, 16, 0, { soft: 16, opacity: 0.45 });
  canvas.rod(-340, 328, -200, 318, 7, STEEL);
  canvas.rod(-430, 334, -340, 328, 26, 0xf2_b632);
  canvas.rod(-414, 333, -360, 329, 10, 0x28_2c32);
  return canvas.bitmap;
}
