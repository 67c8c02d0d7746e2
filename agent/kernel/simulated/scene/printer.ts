// What the lens focuses on: a 3D printer between a focus chart and a colour chart.
import { type Bitmap, Canvas, gloss, gradient, hash, lit, mix } from "./canvas.ts";
import { write } from "./lettering.ts";

const [FRAME, ORANGE, STEEL, BRASS] = [0x2b_3038, 0xf4_7420, 0xc4_ccd4, 0xd8_ac48];
const [PAPER, INK, FILAMENT] = [0xee_eeec, 0x16_181c, 0xe8_3c80];
const [VASE_TOP, VASE_BOTTOM] = [-4, 168];

/** The usual 24 patches: natural colours, primaries and greys. */
const PATCHES = [
  [0x73_5244, 0xc2_9682, 0x62_7a9d, 0x57_6c43, 0x85_80b1, 0x67_bdaa],
  [0xd6_7e2c, 0x50_5ba6, 0xc1_5a63, 0x5e_3c6c, 0x9d_bc40, 0xe0_a32e],
  [0x38_3d96, 0x46_9449, 0xaf_363c, 0xe7_c71f, 0xbb_5695, 0x08_85a1],
  [0xf3_f3f3, 0xc8_c8c8, 0xa0_a0a0, 0x7a_7a7a, 0x55_5555, 0x34_3434],
];

function screw(canvas: Canvas, x: number, y: number): void {
  canvas.disc(x, y, 3.8, gradient(y - 4, y + 4, 0xe8_ecf0, 0x60_666c));
  canvas.disc(x, y, 1.7, INK);
}

function focusChart(canvas: Canvas, x: number, y: number): void {
  canvas.box(x - 94, y - 122, 188, 268, 4, gradient(y - 122, y + 146, PAPER, lit(PAPER, 0.9)));
  write(canvas, "FOCUS", x, y - 110, 13, INK);
  // A Siemens star blurs from its middle outwards.
  const wedges = (u: number, v: number) => {
    const radius = Math.hypot(u - x, v - y);
    return Math.max(radius - 80, (Math.sin(Math.atan2(v - y, u - x) * 24) * radius) / 24);
  };
  canvas.fill([x - 80, y - 80, x + 80, y + 80], wedges, INK);
  canvas.ring(x, y, 83, 1.4, INK);
  for (let left = x - 80, width = 7; width > 0.7; left += 2 * width, width *= 0.921)
    canvas.box(left, y + 94, width, 20, 0, INK);
  write(canvas, "V4L2-REMOTE", x, y + 122, 7, INK);
  canvas.block(x - 100, y + 138, 200, 16, 3, 0x8a_5c34);
}

function colourChart(canvas: Canvas, x: number, top: number): void {
  canvas.block(x - 96, top, 192, 158, 5, 0x1e_2024);
  for (const [row, colours] of PATCHES.entries())
    for (const [column, colour] of colours.entries())
      canvas.box(x - 88 + column * 30, top + 9 + row * 30, 26, 26, 1.5, colour);
  for (let tick = 0; tick <= 44; tick++) canvas.box(x - 88.5 + tick * 4, top + 132, 1, tick % 4 ? 5 : 10, 0, PAPER);
  canvas.block(x - 100, top + 150, 200, 16, 3, 0x8a_5c34);
}

function frame(canvas: Canvas): void {
  for (const side of [-1, 1]) {
    const x = side * 208;
    canvas.block(x - 17, -280, 34, 480, 2, FRAME);
    for (const groove of [-7, 7]) canvas.rod(x + groove, 190, x + groove, -250, 3.5, 0x12_1418);
    const lead = side * 174;
    const thread = (u: number, v: number) => gloss((u - lead) / 5) * (0.8 + 0.25 * Math.sin(v * 1.3 + u * 0.6));
    canvas.box(lead - 5, -255, 10, 400, 0, (u, v) => lit(STEEL, thread(u, v)));
    canvas.rod(lead, 144, lead, 124, 18, STEEL);
    canvas.block(lead - 21, 144, 42, 48, 4, 0x8c_949c);
    canvas.block(lead - 21, 154, 42, 28, 0, 0x1c_1e22);
  }
  canvas.block(-225, -292, 450, 36, 3, FRAME);
  write(canvas, "V4L2-REMOTE", 0, -281, 14, PAPER);
  for (const y of [-128, -76]) canvas.rod(-190, y, 190, y, 9, STEEL);
  canvas.box(-180, -106, 360, 7, 0, (x) => lit(0x30_3236, 0.8 + 0.35 * Math.sin(x * 1.5)));
  for (const side of [-1, 1]) {
    canvas.block(side * 194 - 36, -296, 72, 48, 6, ORANGE);
    canvas.block(side * 186 - 29, -144, 58, 84, 7, ORANGE);
    for (const offset of [-18, 18])
      for (const y of [-272, -132, -72]) screw(canvas, side * (y < -200 ? 194 : 186) + offset, y);
    canvas.disc(side * 186, -102, 13, INK);
    canvas.ring(side * 186, -102, 7, 5, gradient(-112, -92, PAPER, 0x70_767c));
  }
}

function base(canvas: Canvas): void {
  for (const x of [-222, 182]) canvas.block(x, 262, 40, 18, 5, INK);
  canvas.polygon(
    [
      [-222, 188],
      [222, 188],
      [244, 216],
      [-244, 216],
    ],
    gradient(188, 216, 0x22_262c, 0x48_505a),
  );
  canvas.block(-244, 214, 488, 56, 5, FRAME);
  const powder = (x: number, y: number) =>
    lit(0xc8_a458, 0.72 + (y - 146) / 260 + 0.14 * hash(Math.floor(x) * 977 + Math.floor(y)));
  canvas.polygon(
    [
      [-128, 146],
      [128, 146],
      [168, 198],
      [-168, 198],
    ],
    powder,
  );
  for (let column = -4; column <= 4; column++)
    canvas.line(column * 29, 148, column * 38, 197, 0.8, PAPER, { opacity: 0.45 });
  for (const y of [156, 168, 182]) canvas.line(-14 - y * 0.77, y, 14 + y * 0.77, y, 0.8, PAPER, { opacity: 0.45 });
  canvas.block(-169, 198, 338, 8, 2, 0x18_1a1e);
  canvas.block(-104, 218, 208, 50, 7, ORANGE);
  canvas.box(-94, 225, 146, 36, 3, gradient(225, 261, 0x0c_2a58, 0x14_4890));
  write(canvas, "215° 60°  48%", -21, 231, 10, 0xdc_f0ff);
  canvas.box(-86, 249, 130, 6, 2, 0x08_1c3c);
  canvas.box(-86, 249, 62, 6, 2, 0x58_d8ff);
  canvas.disc(78, 245, 15, 0, { soft: 6, opacity: 0.5 });
  canvas.disc(78, 243, 14, gradient(229, 257, 0x5a_6068, INK));
  canvas.line(78, 243, 84, 234, 2, PAPER);
  for (let slot = 0; slot < 12; slot++) canvas.box(-222 + slot * 8, 230, 3.5, 25, 1.7, 0x0c_0e10);
  write(canvas, "PLA", 160, 237, 10, 0xa8_b0b8);
  canvas.disc(212, 242, 8, 0x40_ff80, { soft: 14, opacity: 0.5 });
  canvas.disc(212, 242, 3.2, 0xb0_ffc8);
}

/** A twisted vase, with the lines of its layers. */
function vase(canvas: Canvas): void {
  const radiusAt = (y: number) => 56 + 15 * Math.sin((y - 38) / 34);
  const surface = (x: number, y: number) => {
    const across = Math.max(-1, Math.min(1, x / radiusAt(y)));
    const angle = Math.asin(across);
    const height = y - 10 * Math.cos(angle);
    const flutes = 0.17 * Math.sin(angle * 11 + height / 9);
    return lit(FILAMENT, gloss(across) * 0.92 + flutes + 0.06 * Math.sin(height * 1.6));
  };
  canvas.ellipse(14, VASE_BOTTOM + 6, 66, 14, 0, { soft: 16, opacity: 0.5 });
  canvas.ellipse(0, VASE_BOTTOM, radiusAt(VASE_BOTTOM), 11, surface);
  const outline = (x: number, y: number) => Math.max(Math.abs(x) - radiusAt(y), VASE_TOP - y, y - VASE_BOTTOM);
  canvas.fill([-72, VASE_TOP, 72, VASE_BOTTOM], outline, surface);
  canvas.ellipse(0, VASE_TOP, radiusAt(VASE_TOP), 8, lit(FILAMENT, 1.35));
  canvas.ellipse(0, VASE_TOP, radiusAt(VASE_TOP) - 3, 6, (x) => lit(FILAMENT, 0.45 + x / 220));
}

function plant(canvas: Canvas, x: number): void {
  for (let leaf = 0; leaf < 15; leaf++) {
    const [lean, length] = [(hash(leaf) - 0.5) * 150, 110 + 110 * hash(leaf + 40)];
    const middleAt = (y: number) => x + lean * (0.15 + ((130 - y) / length) ** 2 * 0.6);
    const outline = (u: number, v: number) =>
      Math.abs(u - middleAt(v)) - 12 * Math.sin(((150 - v) / (length + 20)) * Math.PI) + 0.5;
    const green = mix(0x1c_5a2c, 0x6c_b848, leaf / 15);
    canvas.fill([x - 70, 130 - length, x + 70, 135], outline, (u, v) => lit(green, u < middleAt(v) ? 1.08 : 0.8));
  }
  const clay = (u: number) => lit(0xc0_6840, gloss((u - x) / 50) * 0.85);
  canvas.polygon(
    [
      [x - 44, 140],
      [x + 44, 140],
      [x + 33, 216],
      [x - 33, 216],
    ],
    clay,
  );
  canvas.box(x - 49, 126, 98, 20, 4, (u) => lit(clay(u), 1.08));
}

function pencils(canvas: Canvas, x: number): void {
  for (const [index, colour] of [0xf2_b632, 0x3a_80e8, 0xe0_3c34, 0x4c_b058, PAPER].entries())
    canvas.rod(x + (index - 2) * 9, 130, x + (index - 2) * 22, 20 + 40 * hash(index), 9, colour);
  canvas.box(x - 40, 112, 80, 104, 6, (u, v) => lit(0x8c_98a4, gloss((u - x) / 40) * (0.85 + 0.08 * Math.sin(v))));
}

export function paintSubject(): Bitmap {
  const canvas = new Canvas(-690, -330, 660, 320, 1.5);
  plant(canvas, -580);
  pencils(canvas, 560);
  focusChart(canvas, -362, 84);
  colourChart(canvas, 362, 72);
  frame(canvas);
  base(canvas);
  vase(canvas);
  return canvas.bitmap;
}

/** The print head, in the middle of its rail. */
export function paintHead(): Bitmap {
  const canvas = new Canvas(-100, -220, 100, 40, 1.5);
  canvas.disc(0, -12, 22, 0xff_f0d0, { soft: 40, opacity: 0.45 });
  canvas.polygon(
    [
      [-7, -15],
      [7, -15],
      [1.2, VASE_TOP],
      [-1.2, VASE_TOP],
    ],
    (x) => lit(BRASS, gloss(x / 7)),
  );
  for (let y = -50; y < -30; y += 5) canvas.block(-13, y, 26, 3.5, 1, STEEL);
  canvas.block(-16, -31, 32, 17, 2, STEEL);
  canvas.block(-34, -176, 68, 36, 4, 0x9c_a4ac);
  canvas.block(-22, -176, 44, 36, 0, 0x1c_1e22);
  canvas.block(-50, -148, 100, 100, 9, ORANGE);
  canvas.block(-38, -136, 76, 76, 6, 0x20_2328);
  canvas.disc(0, -98, 33, (x, y) =>
    lit(0x50_5862, 0.6 + 0.35 * Math.sin(Math.atan2(y + 98, x) * 7 + Math.hypot(x, y + 98) / 5)),
  );
  for (const radius of [19, 26, 33]) canvas.ring(0, -98, radius, 1.3, STEEL);
  canvas.disc(0, -98, 12, gradient(-110, -86, PAPER, 0x8c_949c));
  for (const x of [-31, 31]) for (const y of [-129, -67]) screw(canvas, x, y);
  for (const side of [-1, 1]) canvas.rod(side * 40, -50, side * 27, -24, 12, FRAME);
  return canvas.bitmap;
}
