import { InputStatus } from "../../codec-as/constants.ts";
import { narrow } from "../../protocol/model/basics.ts";
import type { Port, Signal, Source, Standard } from "../../protocol/model/source.ts";
import { isKnown } from "../../protocol/video/fraction.ts";
import { enumerate } from "../ioctl/enumerate.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { detectTimings, readTimings } from "./timings.ts";

export type Side = "input" | "output";

export const NO_PICTURE = ["no_power", "no_signal", "no_h_lock", "no_sync", "no_carrier"];

export async function listPorts(file: VideoFile, side: Side): Promise<Port[]> {
  const entries = await enumerate(file, side === "input" ? "VIDIOC_ENUMINPUT" : "VIDIOC_ENUMOUTPUT", (index) => ({
    index,
  }));
  return entries.map((entry) => {
    const bits = "status" in entry ? entry.status : 0;
    const status = Object.entries(InputStatus).flatMap(([name, bit]) => (bits & bit ? name.toLowerCase() : []));
    return {
      index: entry.index,
      name: entry.name,
      type: entry.type,
      capabilities: entry.capabilities,
      standards: narrow(entry.std),
      status,
    };
  });
}

export async function readPort(file: VideoFile, side: Side): Promise<number | undefined> {
  return (await file.optional(side === "input" ? "VIDIOC_G_INPUT" : "VIDIOC_G_OUTPUT", {}))?.value;
}

export async function listStandards(file: VideoFile): Promise<Standard[]> {
  const entries = await enumerate(file, "VIDIOC_ENUMSTD", (index) => ({ index }));
  return entries.map(({ id, name, frameperiod, framelines }) => ({
    id: narrow(id),
    name,
    interval: isKnown(frameperiod) ? frameperiod : null,
    lines: framelines,
  }));
}

export async function readStandardId(file: VideoFile): Promise<bigint | undefined> {
  return (await file.optional("VIDIOC_G_STD", {}))?.value;
}

/** A standard id is a set of variants, and the driver's set need not be one that it lists. */
function nameStandard(id: bigint, standards: Standard[]): Standard {
  const listed =
    standards.find((standard) => BigInt(standard.id) === id) ?? standards.find((standard) => BigInt(standard.id) & id);
  return { name: `0x${id.toString(16)}`, interval: null, lines: 0, ...listed, id: narrow(id) };
}

export async function readSource(file: VideoFile): Promise<Source> {
  const standards = await listStandards(file);
  const standard = await readStandardId(file);
  return {
    inputs: await listPorts(file, "input"),
    input: (await readPort(file, "input")) ?? null,
    outputs: await listPorts(file, "output"),
    output: (await readPort(file, "output")) ?? null,
    standards,
    standard: standard ? nameStandard(standard, standards) : null,
    timings: await readTimings(file),
  };
}

export async function detectSignal(file: VideoFile): Promise<Signal> {
  const sensed = (await file.optional("VIDIOC_QUERYSTD", {}))?.value;
  const timings = await detectTimings(file);
  const { inputs, input, standards } = await readSource(file);
  const status = inputs.find(({ index }) => index === input)?.status ?? [];
  return {
    present: sensed !== 0n && !status.some((flag) => NO_PICTURE.includes(flag)),
    status,
    standards: standards.filter(({ id }) => BigInt(id) & (sensed ?? 0n)),
    timings,
  };
}
