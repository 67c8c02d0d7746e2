import { RangeType } from "../../codec-as/constants.ts";
import { fourcc, fourccName } from "../../codec-as/fourcc.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import type { Size } from "../../protocol/model/basics.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { FormatModes, IntervalChoice, SizeChoice } from "../../protocol/model/modes.ts";
import { enumerate, enumerateEach } from "../ioctl/enumerate.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

/** These bound the nested enumeration, in case a driver never ends its lists. vivid has 83 formats and 500 sizes. */
const MAX_FORMATS_WITH_SIZES = 256;
const MAX_SIZES_WITH_INTERVALS = 2048;

const isRange = ({ type }: { type: number }) => type !== RangeType.DISCRETE;
const rangeName = (type: number) => (type === RangeType.CONTINUOUS ? "continuous" : "stepwise");

/** Keeps the first of each group of entries that have the same key. */
function unique<Entry>(entries: Entry[], keyOf: (entry: Entry) => unknown): Entry[] {
  const seen = new Set<string>();
  return entries.filter((entry) => seen.size < seen.add(JSON.stringify(keyOf(entry))).size);
}

const uniqueIntervals = (choices: IntervalChoice[]) =>
  unique(choices, (choice) =>
    choice.type === "discrete" ? choice.interval.numerator / choice.interval.denominator : choice,
  );

export async function listFormats(file: VideoFile, queue: Queue): Promise<Omit<FormatModes, "sizes">[]> {
  return unique(await listDriverFormats(file, queue), ({ format }) => format);
}

async function listDriverFormats(file: VideoFile, queue: Queue): Promise<Omit<FormatModes, "sizes">[]> {
  const type = file.bufferType(queue);
  const entries = await enumerate(file, "VIDIOC_ENUM_FMT", (index) => ({ index, type }));
  return entries.map(({ pixelformat, description, flags }) => ({
    format: fourccName(pixelformat),
    description,
    flags,
  }));
}

function intervalChoice({ type, discrete, stepwise }: Structs["v4l2_frmivalenum"]): IntervalChoice[] {
  if (discrete) return [{ type: "discrete", interval: discrete }];
  return stepwise ? [{ type: rangeName(type), ...stepwise }] : [];
}

function sizeChoice({ type, discrete, stepwise }: Structs["v4l2_frmsizeenum"]): SizeChoice[] {
  if (discrete) return [{ type: "discrete", ...discrete, intervals: [] }];
  if (!stepwise) return [];
  const size = (bound: "min" | "max" | "step") => ({
    width: stepwise[`${bound}_width`],
    height: stepwise[`${bound}_height`],
  });
  return [{ type: rangeName(type), min: size("min"), max: size("max"), step: size("step"), intervals: [] }];
}

/** A mode's intervals, with any that the driver repeats. */
export async function listDriverIntervals(file: VideoFile, format: string, size: Size): Promise<IntervalChoice[]> {
  return (await intervalsOf(file, [[format, size]]))[0] ?? [];
}

async function intervalsOf(file: VideoFile, modes: [format: string, size: Size][]): Promise<IntervalChoice[][]> {
  const lists = modes.map(([format, { width, height }]) => {
    const pixel_format = fourcc(format);
    return (index: number) => ({ index, pixel_format, width, height });
  });
  return (await enumerateEach(file, "VIDIOC_ENUM_FRAMEINTERVALS", lists, isRange)).map((entries) =>
    entries.flatMap(intervalChoice),
  );
}

/** @param known A list that the caller read earlier, and that no write since can have changed. */
export function listIntervals(
  file: VideoFile,
  format: string,
  size: Size,
  known?: IntervalChoice[],
): Promise<IntervalChoice[]> {
  return file.once(
    `intervals ${format} ${size.width}x${size.height}`,
    async () => known ?? uniqueIntervals(await listDriverIntervals(file, format, size)),
  );
}

/** Has each format, size and interval once, although many cameras list some twice. */
export async function listModes(file: VideoFile, queue: Queue, formatsOnly = false): Promise<FormatModes[]> {
  return unique(await listDriverModes(file, queue, formatsOnly), ({ format }) => format).map((entry) => ({
    ...entry,
    sizes: unique(entry.sizes, ({ intervals: _, ...size }) => size).map((size) => ({
      ...size,
      intervals: uniqueIntervals(size.intervals),
    })),
  }));
}

/** The modes, with any that the driver repeats. */
export async function listDriverModes(file: VideoFile, queue: Queue, formatsOnly = false): Promise<FormatModes[]> {
  const formats = await listDriverFormats(file, queue);
  const codes = formats.slice(0, formatsOnly ? 0 : MAX_FORMATS_WITH_SIZES).map(({ format }) => fourcc(format));
  const sizeLists = await enumerateEach(
    file,
    "VIDIOC_ENUM_FRAMESIZES",
    codes.map((pixel_format) => (index) => ({ index, pixel_format })),
    isRange,
  );
  const modes = formats.map((entry, position) => ({
    ...entry,
    sizes: (sizeLists[position] ?? []).flatMap(sizeChoice),
  }));
  const all = modes
    .flatMap(({ format, sizes }) => sizes.map((size) => ({ format, size })))
    .slice(0, MAX_SIZES_WITH_INTERVALS);
  const intervals = await intervalsOf(
    file,
    all.map(({ format, size }) => [format, size.type === "discrete" ? size : size.max]),
  );
  for (const [position, { size }] of all.entries()) size.intervals = intervals[position] ?? [];
  return modes;
}
