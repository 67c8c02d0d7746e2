import { RangeType } from "../../codec-as/constants.ts";
import { fourcc, fourccName } from "../../codec-as/fourcc.ts";
import type { FormatModes, IntervalChoice, Queue, Size, SizeChoice } from "../../protocol/model.ts";
import type { VideoFile } from "../devices/video-file.ts";

/** Three nested lists that never end would take hours. vivid, with every format there is, has about 500 sizes. */
const MAX_SIZES = 4096;

const isRange = ({ type }: { type: number }) => type !== RangeType.DISCRETE;
const rangeName = (type: number) => (type === RangeType.CONTINUOUS ? "continuous" : "stepwise");

export async function listFormats(file: VideoFile, queue: Queue): Promise<Omit<FormatModes, "sizes">[]> {
  const type = file.bufferType(queue);
  const entries = await file.enumerate("VIDIOC_ENUM_FMT", (index) => ({ index, type }));
  return entries.map(({ pixelformat, description, flags }) => ({
    format: fourccName(pixelformat),
    description,
    flags,
  }));
}

export async function listIntervals(
  file: VideoFile,
  format: string,
  { width, height }: Size,
): Promise<IntervalChoice[]> {
  const pixel_format = fourcc(format);
  const entries = await file.enumerate(
    "VIDIOC_ENUM_FRAMEINTERVALS",
    (index) => ({ index, pixel_format, width, height }),
    isRange,
  );
  return entries.flatMap(({ type, discrete, stepwise }): IntervalChoice[] => {
    if (discrete) return [{ type: "discrete", interval: discrete }];
    return stepwise ? [{ type: rangeName(type), ...stepwise }] : [];
  });
}

async function listSizes(file: VideoFile, format: string): Promise<SizeChoice[]> {
  const pixel_format = fourcc(format);
  const sizes: SizeChoice[] = [];
  for (const { type, discrete, stepwise } of await file.enumerate(
    "VIDIOC_ENUM_FRAMESIZES",
    (index) => ({ index, pixel_format }),
    isRange,
  )) {
    if (discrete) sizes.push({ type: "discrete", ...discrete, intervals: await listIntervals(file, format, discrete) });
    if (!stepwise) continue;
    const [min, max, step] = (["min", "max", "step"] as const).map((bound) => ({
      width: stepwise[`${bound}_width`],
      height: stepwise[`${bound}_height`],
    })) as [Size, Size, Size];
    sizes.push({ type: rangeName(type), min, max, step, intervals: await listIntervals(file, format, max) });
  }
  return sizes;
}

export async function listModes(file: VideoFile, queue: Queue, formatsOnly = false): Promise<FormatModes[]> {
  const modes: FormatModes[] = [];
  let sizeCount = 0;
  for (const entry of await listFormats(file, queue)) {
    const sizes = !formatsOnly && sizeCount < MAX_SIZES ? await listSizes(file, entry.format) : [];
    sizeCount += sizes.length;
    modes.push({ ...entry, sizes });
  }
  return modes;
}
