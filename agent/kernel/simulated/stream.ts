import { BufType, Cap, Field, FmtFlag, RangeType } from "../../../codec-as/constants.ts";
import { fourcc, fourccName } from "../../../codec-as/fourcc.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import type { Fraction, Size } from "../../../protocol/model/basics.ts";
import type { FormatModes, IntervalChoice } from "../../../protocol/model/modes.ts";
import { isKnown } from "../../../protocol/video/fraction.ts";
import { nearestSize } from "../../../protocol/video/modes.ts";
import { nearestInterval } from "../../../protocol/video/rate.ts";
import { clamp, entryAt, type Handlers, refuse } from "./driver.ts";

const COLORSPACE_SRGB = 8;
const RANGE_TYPES = { discrete: RangeType.DISCRETE, continuous: RangeType.CONTINUOUS, stepwise: RangeType.STEPWISE };

export interface Picture extends Size {
  format: string;
}

/** The bytes per line and the total size of each plane. */
export function planesOf({ format, width, height }: Picture): { bytesperline: number; sizeimage: number }[] {
  const plane = (bytesperline: number, rows: number) => ({ bytesperline, sizeimage: bytesperline * rows });
  if (format === "MJPG" || format === "H264") return [{ bytesperline: 0, sizeimage: width * height * 2 }];
  if (format === "NM12") return [plane(width, height), plane(width, height >> 1)];
  if (format === "NV12" || format === "YU12") return [plane(width, height + (height >> 1))];
  return [plane(width * (format === "GREY" ? 1 : format === "RGB3" || format === "BGR3" ? 3 : 2), height)];
}

/** One queue of a device that picks from a list of modes. */
export class Stream {
  picture: Picture;
  interval: Fraction;
  highQuality = 0;
  buffers: number;

  /** @param maxBuffers The most buffers for read() or write(). With 0, there is no high quality mode either. */
  constructor(
    readonly type: number,
    public modes: FormatModes[],
    readonly maxBuffers = 0,
  ) {
    this.picture = this.nearest({ format: "", width: 640, height: 480 });
    this.interval = this.defaultInterval();
    this.buffers = Math.min(2, maxBuffers);
  }

  /** An unknown format silently becomes the first, as in real drivers. */
  nearest(wanted: Picture): Picture {
    const { format, sizes } = this.modes.find((entry) => entry.format === wanted.format) ?? entryAt(this.modes, 0);
    const error = ({ width, height }: Size) => Math.abs(width - wanted.width) + Math.abs(height - wanted.height);
    const [size = wanted] = sizes
      .flatMap((choice) => nearestSize(choice, wanted) ?? [])
      .sort((a, b) => error(a) - error(b));
    return { format, width: size.width, height: size.height };
  }

  intervals({ format, width, height } = this.picture): IntervalChoice[] {
    const fits = (size: Size | undefined) => size?.width === width && size.height === height;
    return (
      this.modes
        .find((entry) => entry.format === format)
        ?.sizes.find((choice) => fits(nearestSize(choice, { width, height })))?.intervals ?? []
    );
  }

  defaultInterval(): Fraction {
    const usual = { numerator: 1, denominator: 30 };
    const [first] = this.intervals();
    return first?.type === "discrete" ? first.interval : (nearestInterval(this.intervals(), usual) ?? usual);
  }

  /** Setting the format resets the rate, even if it is the same format. */
  setPicture(picture: Picture): void {
    this.picture = picture;
    this.interval = this.defaultInterval();
  }

  setInterval(wanted: Fraction): void {
    this.interval = isKnown(wanted) ? (nearestInterval(this.intervals(), wanted) ?? wanted) : this.defaultInterval();
  }
}

function formatOf(type: number, picture: Picture) {
  const { width, height } = picture;
  const shared = { width, height, pixelformat: fourcc(picture.format), field: Field.NONE, colorspace: COLORSPACE_SRGB };
  const planes = planesOf(picture);
  return type < BufType.VIDEO_CAPTURE_MPLANE
    ? { pix: { ...shared, ...planes[0] } }
    : { pix_mp: { ...shared, plane_fmt: planes, num_planes: planes.length } };
}

function wantedIn({ pix, pix_mp }: Structs["v4l2_format"]): Picture {
  const { pixelformat, width, height } = pix ?? pix_mp ?? refuse("EINVAL");
  return { format: fourccName(pixelformat), width, height };
}

function parmOf({ type, interval, highQuality, buffers }: Stream) {
  const capability = Cap.TIMEPERFRAME;
  return type === BufType.VIDEO_CAPTURE || type === BufType.VIDEO_CAPTURE_MPLANE
    ? { capture: { capability, capturemode: highQuality, timeperframe: interval, readbuffers: buffers } }
    : { output: { capability, outputmode: highQuality, timeperframe: interval, writebuffers: buffers } };
}

/** Formats, sizes, intervals and streaming parameters. */
export function streamHandlers(...streams: Stream[]) {
  const byType = (type: number) => streams.find((stream) => stream.type === type) ?? refuse("EINVAL");
  const byFormat = (code: number) =>
    streams.find(({ modes }) => modes.some(({ format }) => fourcc(format) === code)) ?? refuse("EINVAL");
  return {
    VIDIOC_ENUM_FMT({ type, index }) {
      const { format, description, flags } = entryAt(byType(type).modes, index);
      return { pixelformat: fourcc(format), description, flags };
    },
    VIDIOC_ENUM_FRAMESIZES({ pixel_format, index }) {
      const choice = entryAt(
        byFormat(pixel_format).modes.find(({ format }) => fourcc(format) === pixel_format)?.sizes ?? [],
        index,
      );
      if (choice.type === "discrete")
        return { type: RangeType.DISCRETE, discrete: { width: choice.width, height: choice.height } };
      const { min, max, step } = choice;
      const stepwise = {
        min_width: min.width,
        max_width: max.width,
        step_width: step.width,
        min_height: min.height,
        max_height: max.height,
        step_height: step.height,
      };
      return { type: RANGE_TYPES[choice.type], stepwise };
    },
    VIDIOC_ENUM_FRAMEINTERVALS({ pixel_format, width, height, index }) {
      const choice = entryAt(
        byFormat(pixel_format).intervals({ format: fourccName(pixel_format), width, height }),
        index,
      );
      const type = RANGE_TYPES[choice.type];
      return choice.type === "discrete"
        ? { type, discrete: choice.interval }
        : { type, stepwise: { min: choice.min, max: choice.max, step: choice.step } };
    },
    VIDIOC_G_FMT: ({ type }) => formatOf(type, byType(type).picture),
    VIDIOC_TRY_FMT: (format) => formatOf(format.type, byType(format.type).nearest(wantedIn(format))),
    VIDIOC_S_FMT(format) {
      const stream = byType(format.type);
      stream.setPicture(stream.nearest(wantedIn(format)));
      return formatOf(format.type, stream.picture);
    },
    VIDIOC_G_PARM: ({ type }) => parmOf(byType(type)),
    VIDIOC_S_PARM({ type, capture, output }) {
      const stream = byType(type);
      stream.setInterval((capture ?? output ?? refuse("EINVAL")).timeperframe);
      if (stream.maxBuffers) {
        stream.highQuality = capture?.capturemode ?? output?.outputmode ?? 0;
        stream.buffers = clamp(capture?.readbuffers || output?.writebuffers || stream.buffers, 2, stream.maxBuffers);
      }
      return parmOf(stream);
    },
  } satisfies Handlers;
}

const DESCRIPTIONS: Record<string, string> = {
  YUYV: "YUYV 4:2:2",
  UYVY: "UYVY 4:2:2",
  MJPG: "Motion-JPEG",
  NV12: "Y/UV 4:2:0",
  NM12: "Y/UV 4:2:0 (N-C)",
  GREY: "8-bit Greyscale",
  H264: "H.264",
};

export function formatModes(format: string, sizes: FormatModes["sizes"]): FormatModes {
  return {
    format,
    description: DESCRIPTIONS[format] ?? format,
    flags: format === "MJPG" || format === "H264" ? FmtFlag.COMPRESSED : 0,
    sizes,
  };
}

/** A size with these intervals; a number is that many frames per second. */
export function discreteSize(
  width: number,
  height: number,
  rates: (number | Fraction)[],
): FormatModes["sizes"][number] {
  const intervals = rates.map((rate) => ({
    type: "discrete" as const,
    interval: typeof rate === "number" ? { numerator: 1, denominator: rate } : rate,
  }));
  return { type: "discrete", width, height, intervals };
}
