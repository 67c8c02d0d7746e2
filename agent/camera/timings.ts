import { V4l2Error } from "../../protocol/errors.ts";
import type { BtTimings, Timings } from "../../protocol/model/source.ts";
import { pickByName } from "../../protocol/text/names.ts";
import { timingsOf } from "../../protocol/video/timings.ts";
import { enumerate } from "../ioctl/enumerate.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";

export async function readTimings(file: VideoFile): Promise<Timings | null> {
  return timingsOf(await file.optional("VIDIOC_G_DV_TIMINGS", {}));
}

export async function detectTimings(file: VideoFile): Promise<Timings | null> {
  return timingsOf(await file.optional("VIDIOC_QUERY_DV_TIMINGS", {}, [...ABSENT, "ENOLINK", "ENOLCK", "ERANGE"]));
}

export async function listTimings(file: VideoFile): Promise<Timings[]> {
  const entries = await enumerate(file, "VIDIOC_ENUM_DV_TIMINGS", (index) => ({ index }));
  return entries.flatMap(({ timings }) => timingsOf(timings) ?? []);
}

export async function resolveTimings(file: VideoFile, wanted: number | string | BtTimings): Promise<BtTimings> {
  if (typeof wanted === "object") return wanted;
  const listed = await listTimings(file);
  if (typeof wanted === "string") return pickByName("timings", wanted, listed, ({ name }) => name).bt;
  const found = listed[wanted];
  if (found) return found.bt;
  throw new V4l2Error(
    "NOT_FOUND",
    `There are no timings number ${wanted}; the current input or output lists ${listed.length}.`,
  );
}

export async function writeTimings(file: VideoFile, bt: BtTimings): Promise<void> {
  await file.call("VIDIOC_S_DV_TIMINGS", { bt });
}
