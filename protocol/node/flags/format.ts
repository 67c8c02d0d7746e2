// The keys and words that the format flags take.
import type { Suboptions } from "./suboptions.ts";

const FIELDS = [
  "any",
  "none",
  "top",
  "bottom",
  "interlaced",
  "seq_tb",
  "seq_bt",
  "alternate",
  "interlaced_tb",
  "interlaced_bt",
];
const COLORSPACES = [
  "default",
  "smpte170m",
  "smpte240m",
  "rec709",
  "bt878",
  "470m",
  "470bg",
  "jpeg",
  "srgb",
  "oprgb",
  "bt2020",
  "raw",
  "dcip3",
];
const TRANSFERS = ["default", "709", "srgb", "oprgb", "smpte240m", "none", "dcip3", "smpte2084"];
const ENCODINGS = ["default", "601", "709", "xv601", "xv709", "", "bt2020", "bt2020c", "smpte240m"];
const QUANTIZATIONS = ["default", "full-range", "lim-range"];
export const FORMAT_KEYS = [
  "width",
  "height",
  "pixelformat",
  "field",
  "bytesperline",
  "sizeimage",
  "colorspace",
  "xfer",
  "ycbcr",
  "quantization",
];

export const given = <Fields extends object>(fields: Fields) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;

export const fieldIn = (options: Suboptions) => options.choice("field", FIELDS);

export const colourIn = (options: Suboptions) =>
  given({
    colorspace: options.choice("colorspace", COLORSPACES),
    xfer_func: options.choice("xfer", TRANSFERS),
    ycbcr_enc: options.choice("ycbcr", ENCODINGS),
    quantization: options.choice("quantization", QUANTIZATIONS),
  });
