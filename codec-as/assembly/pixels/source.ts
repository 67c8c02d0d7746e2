// The order is that of PixelLayout in ../../pixels.ts.
export const enum Layout {
  Yuyv,
  Uyvy,
  SemiPlanar,
  Planar,
  Grey,
  Y16,
  Rgb,
  Bgr,
}

/** Where a picture is, and how its numbers become colours. */
export class Source {
  layout: Layout = Layout.Yuyv;
  width: i32 = 0;
  luma: usize = 0;
  stride: i32 = 0;
  /** Unused by the packed layouts. Semi-planar has both at `cb`. */
  cb: usize = 0;
  cr: usize = 0;
  chromaStride: i32 = 0;
  black: i32 = 0;
  /** Factors in units of 1/8192. */
  gain: i32 = 0;
  redFromCr: i32 = 0;
  greenFromCb: i32 = 0;
  greenFromCr: i32 = 0;
  blueFromCb: i32 = 0;
}
