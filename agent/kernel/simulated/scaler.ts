import { BufType, SelFlag } from "../../../codec-as/constants.ts";
import type { Fraction, Rect, Size } from "../../../protocol/model/basics.ts";
import { clamp, refuse } from "./driver.ts";
import { formatModes, type Picture, Stream } from "./stream.ts";

const BLOCK = 16;
const FACTORS = [1, 2];
const SIDES = [
  ["width", "left"],
  ["height", "top"],
] as const;

const closest = <Item>(items: Item[], error: (item: Item) => number) =>
  items.sort((a, b) => error(a) - error(b))[0] ?? refuse("ERANGE");

/** Scales 1:1 or 2:1 each way, into multiples of 16. Setting one rectangle adjusts the other to fit. */
export class Scaler extends Stream {
  bounds: Rect;
  crop: Rect;

  constructor(signal: Size, nominal: Fraction) {
    super(BufType.VIDEO_CAPTURE, [formatModes("YUYV", [])], 8);
    this.bounds = this.crop = { left: 0, top: 0, ...signal };
    this.tune(signal, nominal);
  }

  /** A new signal resets everything. Lower rates come from skipping frames. */
  tune({ width, height }: Size, nominal: Fraction): void {
    const block = { width: BLOCK, height: BLOCK };
    const intervals = [1, 2, 3, 5].map((skip) => ({
      type: "discrete" as const,
      interval: { ...nominal, numerator: nominal.numerator * skip },
    }));
    this.modes = ["YUYV", "UYVY", "GREY"].map((format) =>
      formatModes(format, [{ type: "stepwise", min: block, max: { width, height }, step: block, intervals }]),
    );
    this.bounds = this.crop = { left: 0, top: 0, width, height };
    super.setPicture({ ...this.picture, width, height });
  }

  override setPicture(picture: Picture): void {
    this.picture = picture;
    const crop = { ...this.crop };
    for (const [side, origin] of SIDES) {
      const lengths = FACTORS.map((factor) => picture[side] * factor).filter((length) => length <= this.bounds[side]);
      crop[side] = closest(lengths, (length) => Math.abs(length - this.crop[side]));
      crop[origin] = clamp(crop[origin], 0, this.bounds[side] - crop[side]);
    }
    this.crop = crop;
  }

  setCrop(wanted: Rect, flags: number): void {
    const [crop, picture] = [{ ...wanted }, { ...this.picture }];
    const round = flags & SelFlag.GE ? Math.ceil : flags & SelFlag.LE ? Math.floor : Math.round;
    const isAllowed = (length: number, asked: number) =>
      !(flags & SelFlag.GE && length < asked) && !(flags & SelFlag.LE && length > asked);
    for (const [side, origin] of SIDES) {
      const fits = FACTORS.map((factor) => {
        const blocks = clamp(round(wanted[side] / factor / BLOCK), 1, Math.floor(this.bounds[side] / factor / BLOCK));
        return { image: blocks * BLOCK, length: blocks * BLOCK * factor };
      }).filter(({ length }) => isAllowed(length, wanted[side]));
      const exact = fits.filter(({ length }) => length === wanted[side]);
      const best = closest(exact.length ? exact : fits, ({ image }) => Math.abs(image - this.picture[side]));
      [picture[side], crop[side]] = [best.image, best.length];
      crop[origin] = clamp(wanted[origin], 0, this.bounds[side] - best.length);
    }
    [this.crop, this.picture] = [crop, picture];
  }
}
