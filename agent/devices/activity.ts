import type { Activity } from "../../protocol/model/device.ts";
import { UrlSource } from "../capture/url-source.ts";
import { within } from "../common/wait.ts";
import { CapturedFrame } from "../pictures/captured-frame.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import type { Caller } from "../plugged/turns.ts";
import type { Device } from "./device.ts";

const THUMBNAIL = { width: 160, quality: 60 };
/** A camera or a streamer that hangs must not hold up the list. */
const WAIT_MS = 1500;

/** One frame from the program that streams the camera, if the agent knows its address. */
async function borrowFrame(plugged: PluggedDevice): Promise<CapturedFrame | undefined> {
  const source = await UrlSource.find(plugged);
  if (!source) return undefined;
  const first = new Promise<CapturedFrame>((resolve, reject) => {
    source.deliver((taken) => resolve(new CapturedFrame(taken, source.mode))).catch(reject);
  });
  return within(WAIT_MS, first).finally(() => source.stop());
}

/**
 * Says what a camera is doing, and never starts it or keeps it running.
 * @param prober Also looks for another program's stream, in this caller's turn. That wakes an idle USB camera.
 */
export async function activityOf(device: Device, prober?: Caller): Promise<Activity> {
  const { plugged, stream, streamer } = device;
  async function thumbnail(): Promise<Uint8Array | undefined> {
    if (prober && !stream.isLive) await device.file.read((file) => streamer.update(plugged, file), { caller: prober });
    const frame = stream.isLive ? stream.consumers.newest : prober && streamer.current && (await borrowFrame(plugged));
    return (frame && (await frame.picture(THUMBNAIL)).jpeg) ?? undefined;
  }
  const picture = await within(2 * WAIT_MS, thumbnail().catch(plugged.ignoreFailure));
  const isStreaming = stream.status.state !== "idle" || streamer.current !== null;
  return { id: device.info.id, isStreaming, lease: device.lease.current, thumbnail: picture };
}
