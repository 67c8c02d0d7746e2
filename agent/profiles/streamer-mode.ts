import type { Holder } from "../../protocol/model/device.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { VIDEO_SETTINGS } from "../apply/video-settings.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

/** The settings that a streamer chooses for itself. */
export const MODE_SETTINGS = VIDEO_SETTINGS.filter(({ name }) => name === "format" || name === "fps");

/** Says how the streamer's mode differs from a profile's, if it does. */
export async function describeMismatch(
  file: VideoFile,
  { command }: Holder,
  { format, width, height, fps }: Settings,
): Promise<string | undefined> {
  const target = { file, queue: "capture" as const };
  const [actualParts, wantedParts]: [string[], string[]] = [[], []];
  let differs = false;
  for (const setting of MODE_SETTINGS) {
    // A mode that the camera lacks is reported when the profile is applied.
    const wanted = await setting.resolve(target, { format, width, height, fps }).catch(ignoreRefusal);
    const actual = await setting.read(target);
    if (actual === undefined) continue;
    actualParts.push(setting.show(actual));
    if (wanted === undefined) continue;
    wantedParts.push(setting.show(wanted));
    differs ||= !setting.satisfies?.(wanted, actual);
  }
  if (!differs) return undefined;
  const [streamed, saved] = [actualParts.join(" at "), wantedParts.join(" at ")];
  return `The camera is being streamed by ${command} in ${streamed}, but this profile has ${saved}.`;
}
