/** Where one kind of sample lies in a frame's bytes. */
export interface Channel {
  start: number;
  stride: number;
  width: number;
  height: number;
  /** How often it has been halved, against the picture. */
  halvings: [across: number, down: number];
  /** A row repeats every `period` bytes, which have samples at `places`. */
  period: number;
  places: number[];
  /** Set where a sample is a field of a 16-bit word. */
  field?: { shift: number; bits: number; isBigEndian: boolean };
}

/** How a frame's bytes make a picture. */
export interface PixelSource {
  width: number;
  height: number;
  model: "ycbcr" | "rgb" | "grey" | "bayer";
  /** In the model's order. Grey and Bayer have one. */
  channels: Channel[];
  mosaic?: string;
  /** Set where the frame holds one field after the other: whether the first has the even rows (0) or the odd (1). */
  firstField?: number;
  /** The frame is one field, and each of its rows is shown twice. */
  isHalfHeight: boolean;
  /** Red's and blue's shares of luma. */
  weights: [red: number, blue: number];
  limitedRange: boolean;
}
