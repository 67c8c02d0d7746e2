import { hasCode } from "../../protocol/errors.ts";
import { wrapError } from "../common/errors.ts";
import { hasErrno } from "../ioctl/errno.ts";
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

/** How a start fails when the camera has missed or refused a request, as many do just after power-up or a stop. */
const TRANSIENT = ["EIO", "EPIPE", "EPROTO", "EILSEQ", "ETIMEDOUT", "EREMOTEIO", "EAGAIN"];
const RETRY_DELAYS_MS = [100, 300, 900];
/** uvcvideo waits 5 s for an answer. A camera that is silent for so long hangs, and more tries would hold its queue. */
const HUNG_MS = 4500;

async function startWithRetries(plugged: PluggedDevice, file: VideoFile): Promise<DriverSource> {
  for (let retries = 0; ; retries++) {
    const startedAt = performance.now();
    try {
      return await DriverSource.start(plugged, file);
    } catch (error) {
      const isTransient = hasCode(error, "KERNEL", "TIMEOUT") && hasErrno(error, TRANSIENT);
      if (!isTransient || performance.now() - startedAt > HUNG_MS) throw error;
      const delay = RETRY_DELAYS_MS[retries];
      if (delay === undefined)
        throw wrapError(error, { message: `${error.message} The start was tried ${retries + 1} times.` });
      await file.wait(delay);
    }
  }
}

async function startDriver(plugged: PluggedDevice, guardControls: ControlGuard): Promise<Started> {
  const file = await plugged.openToStream();
  let source: FrameSource | undefined;
  try {
    const rewriteControls = await guardControls(file);
    source = await startWithRetries(plugged, file);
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
