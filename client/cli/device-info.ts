// --list-devices and --info.
import type { Camera, DeviceInfo, Host, MediaInfo } from "../index.ts";
import type { Output } from "./output.ts";
import { deviceListLines, infoLines } from "./print/device.ts";
import { mediaLines } from "./print/media.ts";

/** A camera that hangs must not hold up the list. */
const MEDIA_WAIT_MS = 5000;

/** Also null if the agent is too old to know about media controllers. */
async function mediaOf(host: Host, { id, problem }: DeviceInfo): Promise<MediaInfo | null> {
  if (problem) return null;
  const late = new Promise<null>((resolve) => setTimeout(resolve, MEDIA_WAIT_MS, null).unref());
  return Promise.race([host.media(id).catch(() => null), late]);
}

export async function showDevices(host: Host, output: Output): Promise<void> {
  const value = await host.devices();
  const media = await Promise.all(value.map((device) => mediaOf(host, device)));
  const controllers = new Map(value.flatMap(({ id }, index) => (media[index] ? [[id, media[index].path]] : [])));
  output.show({ key: "devices", value, lines: deviceListLines(value, controllers) });
}

export async function showInfo(host: Host, { info }: Camera, output: Output): Promise<void> {
  output.show({ key: "info", value: info, lines: infoLines(info) });
  const media = await mediaOf(host, info);
  if (media) output.show({ key: "media", value: media, lines: mediaLines(media) });
}
