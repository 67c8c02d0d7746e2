import { hasCode, invalid, quote } from "../../../protocol/errors.ts";
import type { Settings } from "../../../protocol/model/settings.ts";
import { snakeName } from "../../../protocol/text/names.ts";
import { parseSize } from "../../../protocol/text/size.ts";
import { pickFormat } from "../../../protocol/video/modes.ts";
import { parseRate, rateText } from "../../../protocol/video/rate.ts";
import type { DriverState } from "../../camera/state.ts";
import type { Entry } from "./preset.ts";

function wholeNumber({ name, value }: Entry): number {
  if (/^(\d{1,9}|0x[\da-f]{1,8})$/i.test(value)) return Number(value);
  throw invalid(`${name} takes a whole number, not ${quote(value)}.`);
}

function formatOf({ value }: Entry, { modes }: DriverState): Settings | undefined {
  // As in v4l2-ctl, a small number is a position in the list.
  const listed = /^\d{1,2}$/.test(value) ? modes[Number(value)] : undefined;
  if (listed) return { format: listed.format };
  try {
    return { format: pickFormat(value, modes).format };
  } catch (error) {
    if (hasCode(error, "NOT_FOUND")) return undefined;
    throw error;
  }
}

function standardOf(entry: Entry, { source }: DriverState): Settings["standard"] {
  if (!/^\d/.test(entry.value)) return entry.value;
  const number = wholeNumber(entry);
  if (!entry.isPosition || number >= 0x1_0000) return number;
  const listed = source.standards[number];
  if (listed) return listed.id;
  throw invalid(`The current input lists no standard number ${number}. Give its name, such as PAL.`);
}

/** Converts an entry for the source, format or rate. Returns undefined for any other, or if the camera lacks it. */
export function modeSettings(entry: Entry, state: DriverState): Settings | undefined {
  const { source, selections, frameRate } = state;
  // What another input has is not known until it is selected.
  const hasInputs = source.inputs.length > 1;
  const key = snakeName(entry.name);
  if (entry.settings) return entry.settings.crop && !selections.canCrop && !hasInputs ? undefined : entry.settings;
  switch (key) {
    case "input":
      // A camera's only input needs no choosing.
      if (!source.inputs.some(({ index }) => index === wholeNumber(entry))) return undefined;
      return hasInputs ? { input: wholeNumber(entry) } : {};
    case "standard":
      return source.inputs.some(({ standards }) => standards) ? { standard: standardOf(entry, state) } : undefined;
    case "format":
    case "pixelformat":
      return formatOf(entry, state);
    case "width":
    case "height":
      return { [key]: wholeNumber(entry) };
    case "size":
    case "resolution": {
      const size = parseSize(entry.value);
      if (!size) throw invalid(`${key} takes a size such as 1280x720, not ${quote(entry.value)}.`);
      return size;
    }
    case "crop": {
      const [left, top, width, height] = entry.value.match(/-?\d{1,9}/g)?.map(Number) ?? [];
      if (!selections.canCrop && !hasInputs) return undefined;
      if (!/^Left/i.test(entry.value) || height === undefined)
        throw invalid(`crop takes an area such as "Left 0, Top 0, Width 640, Height 480", not ${quote(entry.value)}.`);
      return { crop: { left, top, width, height } };
    }
    case "framerate":
    case "fps":
      return frameRate.support === "unsupported" ? undefined : { fps: rateText(parseRate(entry.value)) };
    default:
      return undefined;
  }
}
