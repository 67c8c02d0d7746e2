import { hasCode } from "../../protocol/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import { DriverSource } from "./driver-source.ts";
import type { FrameSource } from "./frame-source.ts";
import { UrlSource } from "./url-source.ts";

/** Called before a stream starts. What it returns is called after the start, and says whether it wrote controls. */
export type ControlGuard = (file: VideoFile) => Promise<() => Promise<boolean>>;

interface Started {
  source: FrameSource;
  wroteControls: boolean;
}

async function startDriver(plugged: PluggedDevice, guardControls: ControlGuard): Promise<Started> {
  const file = await plugged.openToStream();
  let source: FrameSource | undefined;
  try {
    const rewriteControls = await guardControls(file);
    source = await DriverSource.start(plugged, file);
    return { source, wroteControls: await rewriteControls() };
  } catch (error) {
    await (source?.stop() ?? file.kernelFile.close());
    throw error;
  }
}

/** Takes frames from the driver, unless the operator has given a URL, or a streamer with a known URL has the camera. */
export async function startSource(plugged: PluggedDevice, guardControls: ControlGuard): Promise<Started> {
  let failure: unknown;
  try {
    if (!plugged.setup.pictureUrl) return await startDriver(plugged, guardControls);
  } catch (error) {
    if (!hasCode(error, "BUSY")) throw error;
    failure = error;
  }
  const source = await UrlSource.find(plugged);
  if (!source) throw failure;
  return { source, wroteControls: false };
}
