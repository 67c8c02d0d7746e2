import type { Canvas } from "./canvas.ts";

/** Each word is one stroke. Each pair of digits is a point on a grid that is 4 wide and 6 high. */
const STROKES: Record<string, string> = {
  "0": "103041453616050110",
  "1": "112026 1636",
  "2": "01103041420646",
  "4": "36300444",
  "5": "400002324345361605",
  "6": "30100105163645443303",
  "8": "13020110304142331304051636454433",
  A: "062046 1434",
  C: "4130100105163645",
  E: "40000646 0333",
  F: "400006 0333",
  L: "000646",
  M: "0600234046",
  O: "103041453616050110",
  P: "06003041423303",
  R: "06003041423303 2346",
  S: "413010010213334445361605",
  T: "0040 2026",
  U: "000516364540",
  V: "002640",
  "-": "1333",
  "°": "1030321210",
  "%": "0640 0001 4546",
};

/** Writes one line of capitals, centred on `middle`. It has only the characters that the scene uses. */
export function write(canvas: Canvas, text: string, middle: number, top: number, height: number, colour: number): void {
  const unit = height / 6;
  for (const [index, character] of [...text].entries()) {
    const left = middle + (index * 6 - text.length * 3 + 1) * unit;
    for (const stroke of STROKES[character]?.split(" ") ?? []) {
      const x = (at: number) => left + Number(stroke[at]) * unit;
      const y = (at: number) => top + Number(stroke[at + 1]) * unit;
      for (let at = 2; at < stroke.length; at += 2)
        canvas.line(x(at - 2), y(at - 2), x(at), y(at), unit * 0.85, colour);
    }
  }
}
