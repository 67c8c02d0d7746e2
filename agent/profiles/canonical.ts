import { hasCode, toProblem, V4l2Error } from "../../protocol/errors.ts";
import { settingsSchema } from "../../protocol/messages/requests.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { controlKeyText } from "../../protocol/text/control-names.ts";
import { hexOf } from "../../protocol/video/edid.ts";
import { resolveEdid } from "../../protocol/video/edid-types.ts";
import { isKnown } from "../../protocol/video/fraction.ts";
import { isAnyFormat, pickFormat } from "../../protocol/video/modes.ts";
import { parseRate, rateText } from "../../protocol/video/rate.ts";
import type { Target } from "../apply/video-settings.ts";
import { readControl } from "../camera/controls/read.ts";
import { parseControlValue } from "../camera/controls/values.ts";
import { listFormats } from "../camera/modes.ts";
import { wrapError } from "../common/errors.ts";

async function withErrorPath<Value>(place: string, step: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await step();
  } catch (error) {
    throw wrapError(error, { message: `settings.${place}: ${toProblem(error).message}` });
  }
}

async function canonicalControls(
  { file }: Target,
  given: NonNullable<Settings["controls"]>,
): Promise<Settings["controls"]> {
  const controls = new Map<string, (typeof given)[string]>();
  for (const [key, input] of Object.entries(given)) {
    await withErrorPath(`controls.${key}`, async () => {
      // A profile from another model may have controls that this one lacks. Applying it reports them.
      const control = await readControl(file, key).catch((error) =>
        hasCode(error, "NOT_FOUND") && /^0x/i.test(key) ? undefined : Promise.reject(error),
      );
      const name = control ? controlKeyText(control) : key;
      if (controls.has(name)) throw new V4l2Error("AMBIGUOUS", `It is a second name for ${control?.name}. Keep one.`);
      // An array's length can follow the profile's format, not the current one, and a menu can lack its own default.
      const isKept = !control || control.error || control.dims.length || (control.menu && input === control.default);
      controls.set(name, isKept ? input : parseControlValue(control, input));
    });
  }
  return Object.fromEntries([...controls].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * Converts settings as users write them to the one form that is stored: controls by id, the driver's own fourcc, and an
 * exact rate.
 */
export async function canonicalSettings(target: Target, settings: Settings): Promise<Settings> {
  const { format, fps, controls, edid } = settings;
  const canonical = { ...settings, controls: controls && (await canonicalControls(target, controls)) };
  if (edid !== undefined) canonical.edid = await withErrorPath("edid", () => hexOf(resolveEdid(edid)));
  if (fps !== undefined) {
    const interval = await withErrorPath("fps", () => parseRate(fps));
    canonical.fps = isKnown(interval) ? rateText(interval) : "0";
  }
  const formats = format === undefined || isAnyFormat(format) ? [] : await listFormats(target.file, target.queue);
  if (format !== undefined && formats.length)
    canonical.format = await withErrorPath("format", () => pickFormat(format, formats).format);
  const keys = Object.keys(settingsSchema.entries) as (keyof Settings)[];
  return Object.fromEntries(keys.flatMap((key) => (canonical[key] === undefined ? [] : [[key, canonical[key]]])));
}
