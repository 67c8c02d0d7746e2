// v4l2-ctl's flags for a sub-device. Each is one ioctl, or one list, on one pad.
import { Which } from "../../codec-as/constants.ts";
import { invalid, quote, type V4l2Error } from "../../protocol/errors.ts";
import { SELECTION_TARGETS } from "../../protocol/model/selections.ts";
import { SELECTION_FLAGS, selectionFlags, targetWord } from "../../protocol/node/flags/area.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import { colourIn, fieldIn } from "../../protocol/node/flags/format.ts";
import { Suboptions } from "../../protocol/node/flags/suboptions.ts";
import { parseRate } from "../../protocol/video/rate.ts";
import { selectionTargetCode } from "../../protocol/video/selection.ts";
import type { Camera } from "../index.ts";
import type { Section } from "./output.ts";
import { BUS_CODES } from "./print/bus-codes.ts";
import {
  busFormatLines,
  codeLine,
  padIntervalLine,
  padRateLine,
  padSelectionLine,
  sizeRangeLine,
} from "./print/subdevices.ts";

export type Step = (camera: Camera) => Promise<Section>;
/** Checks a flag's arguments, and returns a function that gives the ioctl's name, its result and the lines to print. */
type Action = (
  options: Suboptions,
  pad: number,
  flag: string,
) => (camera: Camera) => Promise<[string, unknown, string[]]>;

const MAX_ENTRIES = 1024;
const FORMAT_KEYS = ["width", "height", "code", "field", "colorspace", "xfer", "ycbcr", "quantization"];
const AREA_KEYS = ["target", "flags", "left", "top", "width", "height"];

/** Parses a media bus code, given by number as in v4l2-ctl, or by name. */
function parseBusCode(options: Suboptions): { code?: number } {
  const text = options.text("code")?.trim().toUpperCase().replace("MEDIA_BUS_FMT_", "");
  if (text === undefined || /^\d/.test(text)) return options.numbers("code");
  const [code] = [...BUS_CODES].find(([, name]) => name === text) ?? [];
  if (code === undefined)
    throw invalid(`${quote(text)} is no media bus code. --list-subdev-mbus-codes has this pad's.`);
  return { code };
}

const targetIn = (options: Suboptions) =>
  SELECTION_TARGETS[options.choice("target", SELECTION_TARGETS.map(targetWord)) ?? 0] ?? "crop";

async function entriesOf<Entry>(entryAt: (index: number) => Promise<Entry>): Promise<Entry[]> {
  const entries: Entry[] = [];
  try {
    while (entries.length < MAX_ENTRIES) entries.push(await entryAt(entries.length));
  } catch (error) {
    if (!["EINVAL", "ENOTTY"].includes((error as V4l2Error).errno ?? "")) throw error;
  }
  return entries;
}

const setFormat =
  (which: number): Action =>
  (options, pad) => {
    const field = fieldIn(options);
    const changes = {
      ...options.numbers("width", "height"),
      ...parseBusCode(options),
      ...colourIn(options),
      ...(field !== undefined && { field }),
    };
    return async (camera) => {
      const current = await camera.ioctl("VIDIOC_SUBDEV_G_FMT", { which: Which.ACTIVE, pad });
      const { format } = await camera.ioctl("VIDIOC_SUBDEV_S_FMT", {
        which,
        pad,
        format: { ...current.format, ...changes },
      });
      return ["S_FMT", format, which === Which.TRY ? busFormatLines(format) : []];
    };
  };

const setSelection =
  (which: number): Action =>
  (options, pad, flag) => {
    const [name, rect] = [targetIn(options), options.numbers("left", "top", "width", "height")];
    const flags = selectionFlags(flag, options).reduce((bits, word) => bits | (1 << SELECTION_FLAGS.indexOf(word)), 0);
    return async (camera) => {
      const target = selectionTargetCode(name);
      const { r } = await camera.ioctl("VIDIOC_SUBDEV_G_SELECTION", { which: Which.ACTIVE, pad, target });
      const taken = await camera.ioctl("VIDIOC_SUBDEV_S_SELECTION", {
        which,
        pad,
        target,
        flags,
        r: { ...r, ...rect },
      });
      return ["S_SELECTION", taken.r, which === Which.TRY ? [padSelectionLine(targetWord(name), taken)] : []];
    };
  };

/** The flags in v4l2-ctl's order, each with the keys that it takes besides `pad`. */
const ACTIONS = {
  "set-subdev-fmt": [FORMAT_KEYS, setFormat(Which.ACTIVE)],
  "try-subdev-fmt": [FORMAT_KEYS, setFormat(Which.TRY)],
  "set-subdev-selection": [AREA_KEYS, setSelection(Which.ACTIVE)],
  "try-subdev-selection": [AREA_KEYS, setSelection(Which.TRY)],
  "set-subdev-fps": [
    ["fps"],
    (options, pad) => {
      const interval = parseRate(options.text("fps") ?? "");
      return async (camera) => {
        const taken = await camera.ioctl("VIDIOC_SUBDEV_S_FRAME_INTERVAL", { pad, interval });
        return ["S_FRAME_INTERVAL", taken.interval, [padRateLine(taken)]];
      };
    },
  ],
  "get-subdev-fmt": [
    [],
    (_, pad) => async (camera) => {
      const { format } = await camera.ioctl("VIDIOC_SUBDEV_G_FMT", { which: Which.ACTIVE, pad });
      return ["G_FMT", format, busFormatLines(format)];
    },
  ],
  "get-subdev-selection": [
    ["target"],
    (options, pad) => {
      const name = targetIn(options);
      return async (camera) => {
        const area = await camera.ioctl("VIDIOC_SUBDEV_G_SELECTION", {
          which: Which.ACTIVE,
          pad,
          target: selectionTargetCode(name),
        });
        return ["G_SELECTION", area.r, [padSelectionLine(targetWord(name), area)]];
      };
    },
  ],
  "get-subdev-fps": [
    [],
    (_, pad) => async (camera) => {
      const rate = await camera.ioctl("VIDIOC_SUBDEV_G_FRAME_INTERVAL", { pad });
      return ["G_FRAME_INTERVAL", rate.interval, [padRateLine(rate)]];
    },
  ],
  "list-subdev-mbus-codes": [
    [],
    (_, pad) => async (camera) => {
      const codes = await entriesOf((index) =>
        camera.ioctl("VIDIOC_SUBDEV_ENUM_MBUS_CODE", { index, pad, which: Which.ACTIVE }),
      );
      return ["ENUM_MBUS_CODE", codes, codes.map(codeLine)];
    },
  ],
  "list-subdev-framesizes": [
    ["code"],
    (options, pad) => {
      const asked = { ...parseBusCode(options), pad, which: Which.ACTIVE };
      return async (camera) => {
        const sizes = await entriesOf((index) => camera.ioctl("VIDIOC_SUBDEV_ENUM_FRAME_SIZE", { ...asked, index }));
        return ["ENUM_FRAME_SIZE", sizes, sizes.map(sizeRangeLine)];
      };
    },
  ],
  "list-subdev-frameintervals": [
    ["code", "width", "height"],
    (options, pad) => {
      const asked = { ...parseBusCode(options), ...options.numbers("width", "height"), pad, which: Which.ACTIVE };
      return async (camera) => {
        const intervals = await entriesOf((index) =>
          camera.ioctl("VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL", { ...asked, index }),
        );
        return ["ENUM_FRAME_INTERVAL", intervals, intervals.map(padIntervalLine)];
      };
    },
  ],
} satisfies Partial<Record<keyof Flags, [string[], Action]>>;

/** The `sets` run before the controls are set, and the `gets` after. */
export function subdeviceSteps(flags: Flags): { sets: Step[]; gets: Step[] } {
  const steps = { sets: [] as Step[], gets: [] as Step[] };
  for (const flag of Object.keys(ACTIONS) as (keyof typeof ACTIONS)[]) {
    const [[keys, action], text] = [ACTIONS[flag] as [string[], Action], flags[flag]];
    if (text === undefined) continue;
    const options = new Suboptions(flag, [text.replace(/^\s*(?=\d+\s*$)/, "pad=")], ["pad", ...keys]);
    const pad = options.number("pad") ?? 0;
    const call = action(options, pad, flag);
    const key = flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    steps[/^(set|try)/.test(flag) ? "sets" : "gets"].push(async (camera) => {
      const { path, kind, sensor } = camera.info;
      if (kind !== "subdevice")
        throw invalid(
          `--${flag} is for a sub-device, and ${path} is none.${sensor ? ` Its sensor is ${sensor.path}.` : ""}`,
        );
      const [name, value, lines] = await call(camera);
      return { key, value, lines: [`ioctl: VIDIOC_SUBDEV_${name} (pad=${pad})`, ...lines] };
    });
  }
  return steps;
}
