// The flags that read something, in the order in which v4l2-ctl prints them.

import { BufType, CtrlFlag } from "../../codec-as/index.ts";
import { fromProblem, V4l2Error } from "../../protocol/errors.ts";
import { isPrivateControl } from "../../protocol/model/control.ts";
import { SELECTION_TARGETS } from "../../protocol/model/selections.ts";
import { parseTarget, targetWord } from "../../protocol/node/flags/area.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import { numberOrText } from "../../protocol/node/flags/suboptions.ts";
import { pickFormat } from "../../protocol/video/modes.ts";
import { selectionTargetCode } from "../../protocol/video/selection.ts";
import type { Camera, Control, Format, Queue } from "../index.ts";
import { FormatArgument } from "./format-request.ts";
import type { Section } from "./output.ts";
import { controlListLines, valueLines } from "./print/controls.ts";
import { cropcapLines, parmLines, rectText, selectionLine } from "./print/device.ts";
import { FIELDS, formatLines, intervalLine, modeLines, sizeLine } from "./print/formats.ts";
import {
  portLines,
  standardLines,
  standardListLines,
  statusText,
  timingLines,
  timingsCapabilityLines,
} from "./print/sources.ts";
import { blocks, typeName } from "./print/words.ts";

export interface Query {
  run(camera: Camera): Promise<Section>;
  /** True if only --all asks for it. It is then no error if the device does not support it. */
  optional: boolean;
}

const USER_CLASS = 0x98;

const keyOf = (name: string, queue: Queue) =>
  queue === "capture" ? name : `output${name[0]?.toUpperCase()}${name.slice(1)}`;
const cropType = (queue: Queue) => (queue === "capture" ? BufType.VIDEO_CAPTURE : BufType.VIDEO_OUTPUT);
const lacks = ({ info }: Camera, what: string) =>
  new V4l2Error("UNSUPPORTED", `${info.path} has no ${what} on its current input or output.`);

async function formatSection(
  camera: Camera,
  queue: Queue,
  key: string,
  format: Promise<Format | null>,
): Promise<Section> {
  const [value, modes] = await Promise.all([format, camera.modes({ queue, formatsOnly: true })]);
  if (!value)
    throw new V4l2Error(
      "NO_FORMAT",
      `${camera.info.path} has no format yet. A loopback device gets one when its producer starts.`,
    );
  const { multiplanar } = camera.info;
  const description = modes.find((entry) => entry.format === value.format)?.description;
  return {
    key: keyOf(key, queue),
    value,
    lines: formatLines(typeName(queue, multiplanar), value, description, multiplanar),
  };
}

async function controlValues(camera: Camera, names: string[]): Promise<Section> {
  const found = await Promise.all(names.map(async (name) => ({ name, control: await camera.getControl(name) })));
  for (const { control } of found) {
    if (control.error && control.value === null) throw fromProblem(control.error);
    if (control.flags & CtrlFlag.WRITE_ONLY)
      throw new V4l2Error("UNSUPPORTED", `${control.name} is write-only, so it has no value.`);
  }
  // v4l2-ctl leaves a user control's menu label out, unless one of the controls needs the extended calls.
  const isExtended = found.some(
    ({ control }) =>
      control.type === "integer64" || control.flags & CtrlFlag.HAS_PAYLOAD || isPrivateControl(control.id),
  );
  const shown = (control: Control) =>
    isExtended || control.id >>> 16 !== USER_CLASS ? control : { ...control, menu: undefined };
  const byClass = [...found].sort((a, b) => (a.control.id >>> 16) - (b.control.id >>> 16));
  return {
    key: "values",
    value: Object.fromEntries(found.map(({ name, control }) => [name, control.value])),
    lines: byClass.flatMap(({ name, control }) => valueLines(name, shown(control))),
  };
}

async function currentPort(camera: Camera, side: "input" | "output"): Promise<Section> {
  const source = await camera.source();
  const value = source[`${side}s`].find(({ index }) => index === source[side]);
  if (!value) throw new V4l2Error("UNSUPPORTED", `${camera.info.path} has no ${side}s.`);
  return {
    key: side,
    value,
    lines: [
      side === "input"
        ? `Video input : ${value.index} (${value.name}: ${statusText(value)})`
        : `Video output: ${value.index} (${value.name})`,
    ],
  };
}

async function portList(camera: Camera, key: "inputs" | "outputs"): Promise<Section> {
  const value = (await camera.source())[key];
  const raws = await Promise.all(
    value.map(({ index }) => camera.ioctl(key === "inputs" ? "VIDIOC_ENUMINPUT" : "VIDIOC_ENUMOUTPUT", { index })),
  );
  return { key, value, lines: portLines(value, raws, key === "inputs") };
}

/** The field orders that the driver keeps when they are tried with the current format. */
async function fieldList(camera: Camera, queue: Queue): Promise<Section> {
  const orders = [...FIELDS.keys()].slice(1);
  const tried = await Promise.all(orders.map((field) => camera.tryFormat({ field }, { queue })));
  const value = orders.filter((field, index) => tried[index]?.field === field);
  const title = `Supported Video ${queue === "output" ? "Output " : ""}Fields:`;
  return { key: keyOf("fields", queue), value, lines: [title, ...value.map((field) => `\t${FIELDS[field]}`)] };
}

async function priority(camera: Camera): Promise<Section> {
  const { value } = await camera.ioctl("VIDIOC_G_PRIORITY", {});
  return { key: "priority", value, lines: [`Priority: ${value}`] };
}

type Ask = (asked: unknown, run: Query["run"], inAll?: boolean) => void;

function askSignal(flags: Flags, ask: Ask): void {
  ask(flags["get-input"], (camera) => currentPort(camera, "input"), true);
  ask(flags["get-output"], (camera) => currentPort(camera, "output"), true);
  ask(
    flags["get-standard"],
    async (camera) => {
      const [{ value: id }, { standard }] = await Promise.all([camera.ioctl("VIDIOC_G_STD", {}), camera.source()]);
      return { key: "standard", value: standard, lines: standardLines(id) };
    },
    true,
  );
  ask(
    flags["get-dv-timings"],
    async (camera) => {
      const { timings } = await camera.source();
      if (!timings) throw lacks(camera, "DV timings");
      return { key: "timings", value: timings, lines: ["DV timings:", ...timingLines(timings, flags.concise)] };
    },
    true,
  );
  ask(
    flags["get-dv-timings-cap"],
    async (camera) => {
      const value = await camera.ioctl("VIDIOC_DV_TIMINGS_CAP", {});
      return { key: "timingsCapability", value, lines: timingsCapabilityLines(value) };
    },
    true,
  );
  ask(flags["get-detected-standard"], async (camera) => {
    const { value } = await camera.ioctl("VIDIOC_QUERYSTD", {});
    return { key: "detectedStandard", value: Number(value), lines: standardLines(value) };
  });
  ask(flags["query-dv-timings"], async (camera) => {
    const [{ timings }] = await Promise.all([camera.detect(), camera.ioctl("VIDIOC_QUERY_DV_TIMINGS", {})]);
    return { key: "detectedTimings", value: timings, lines: timings ? timingLines(timings, flags.concise) : [] };
  });
}

function askAreas(flags: Flags, ask: Ask): void {
  const both = [
    ["capture", ""],
    ["output", "-output"],
  ] as const;
  for (const [queue, suffix] of both) {
    ask(
      flags[`get-cropcap${suffix}`],
      async (camera) => {
        const value = await camera.ioctl("VIDIOC_CROPCAP", { type: cropType(queue) });
        return { key: keyOf("cropcap", queue), value, lines: cropcapLines(queue, value) };
      },
      true,
    );
  }
  for (const [queue, suffix] of both) {
    ask(
      flags[`get-crop${suffix}`],
      async (camera) => {
        const { c: value } = await camera.ioctl("VIDIOC_G_CROP", { type: cropType(queue) });
        return { key: keyOf("crop", queue), value, lines: [`Crop: ${rectText(value)}`] };
      },
      true,
    );
  }
  for (const [queue, suffix] of both) {
    const typed = flags[`get-selection${suffix}`];
    const only = typed === undefined ? undefined : parseTarget(`get-selection${suffix}`, typed);
    ask(
      only,
      async (camera) => {
        const read = async () =>
          only
            ? {
                [only]: (
                  await camera.ioctl("VIDIOC_G_SELECTION", { type: cropType(queue), target: selectionTargetCode(only) })
                ).r,
              }
            : camera.selections({ queue });
        const value = await read();
        const lines = SELECTION_TARGETS.flatMap((target) =>
          value[target] ? selectionLine(queue, targetWord(target), value[target]) : [],
        );
        return { key: keyOf("selections", queue), value, lines };
      },
      true,
    );
  }
}

function askLists(flags: Flags, ask: Ask): void {
  ask(
    flags["list-ctrls"] || flags["list-ctrls-menus"],
    async (camera) => {
      const value = await camera.controls();
      return {
        key: "controls",
        value,
        lines: controlListLines(value, Boolean(flags["list-ctrls-menus"] || flags.all)),
      };
    },
    true,
  );
  ask(flags["list-inputs"], (camera) => portList(camera, "inputs"));
  ask(flags["list-outputs"], (camera) => portList(camera, "outputs"));
  ask(flags["list-standards"], async (camera) => {
    const { standards } = await camera.source();
    return { key: "standards", value: standards, lines: standardListLines(standards, flags.concise) };
  });
  ask(flags["list-dv-timings"], async (camera) => {
    const value = await camera.listTimings();
    const lines = flags.concise
      ? value.map((timings, index) => `\t${index}:${timingLines(timings, true)}`)
      : blocks(value.map((timings, index) => [`\tIndex: ${index}`, ...timingLines(timings)]));
    return { key: "listedTimings", value, lines: ["ioctl: VIDIOC_ENUM_DV_TIMINGS", ...lines] };
  });
  const listFormats = (queue: Queue, withSizes: boolean) => async (camera: Camera) => {
    const value = camera.info.queues.length
      ? await camera.modes({ queue, formatsOnly: !withSizes, repeats: true })
      : [];
    return {
      key: keyOf("formats", queue),
      value,
      lines: modeLines(typeName(queue, camera.info.multiplanar), value, withSizes),
    };
  };
  ask(flags["list-formats"], listFormats("capture", false));
  ask(flags["list-formats-ext"], listFormats("capture", true));
  ask(flags["list-framesizes"], async (camera) => {
    const [modes, format] = [await camera.modes({ repeats: true }), numberOrText(flags["list-framesizes"] ?? "")];
    const { sizes } = (typeof format === "number" && modes[format]) || pickFormat(String(format), modes);
    return {
      key: "sizes",
      value: sizes,
      lines: ["ioctl: VIDIOC_ENUM_FRAMESIZES", ...sizes.map((size) => `\t${sizeLine(size)}`)],
    };
  });
  const mode = flags["list-frameintervals"] && new FormatArgument("list-frameintervals", flags["list-frameintervals"]);
  ask(mode, async (camera) => {
    const value = await camera.intervals(await mode?.request(camera, camera.info.queues[0] ?? "capture"), {
      repeats: true,
    });
    return {
      key: "intervals",
      value,
      lines: ["ioctl: VIDIOC_ENUM_FRAMEINTERVALS", ...value.map((choice) => `\t${intervalLine(choice)}`)],
    };
  });
  ask(flags["list-fields"], (camera) => fieldList(camera, "capture"));
  ask(flags["list-formats-out"], listFormats("output", false));
  ask(flags["list-formats-out-ext"], listFormats("output", true));
  ask(flags["list-fields-out"], (camera) => fieldList(camera, "output"));
}

/** Checks the flags' arguments, and returns the queries to run. */
export function queriesOf(flags: Flags): Query[] {
  const queries: Query[] = [];
  const ask: Ask = (asked, run, inAll) => (asked || (inAll && flags.all)) && queries.push({ run, optional: !asked });
  const both = [
    ["capture", ""],
    ["output", "-out"],
  ] as const;
  for (const [queue, suffix] of both) {
    const lists = flags[`try-fmt-video${suffix}`];
    const tried = lists && new FormatArgument(`try-fmt-video${suffix}`, lists);
    if (tried)
      ask(true, (camera) =>
        formatSection(camera, queue, "triedFormat", tried.negotiate(camera, queue, "VIDIOC_TRY_FMT")),
      );
  }
  const names = (flags["get-ctrl"] ?? [])
    .flatMap((list) => list.split(","))
    .map((name) => name.trim())
    .filter(Boolean);
  ask(names.length, (camera) => controlValues(camera, names));
  ask(flags["get-priority"], priority, true);
  askSignal(flags, ask);
  for (const [queue, suffix] of both)
    ask(
      flags[`get-fmt-video${suffix}`],
      (camera) => formatSection(camera, queue, "format", camera.getFormat({ queue })),
      true,
    );
  askAreas(flags, ask);
  for (const [queue, asked] of [
    ["capture", flags["get-parm"]],
    ["output", flags["get-output-parm"]],
  ] as const) {
    ask(
      asked,
      async (camera) => {
        const value = await camera.getParm({ queue });
        return { key: keyOf("parm", queue), value, lines: parmLines(value) };
      },
      true,
    );
  }
  askLists(flags, ask);
  return queries;
}
