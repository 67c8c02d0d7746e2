import { BufType, SelTarget } from "../../codec-as/constants.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Rect } from "../../protocol/model/basics.ts";
import type { Queue } from "../../protocol/model/device.ts";
import { SELECTION_TARGETS, type Selections, type SelectionTarget } from "../../protocol/model/selections.ts";
import { isKnown } from "../../protocol/video/fraction.ts";
import { selectionTargetCode } from "../../protocol/video/selection.ts";
import { hasErrno } from "../ioctl/errno.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";

export type Area = "crop" | "compose";

const NO_SUCH_TARGET = SelTarget.COMPOSE_PADDED + 0x1000;

/** Multi-planar drivers accept the single-planar types here too. For old ones that do not, VideoFile retries. */
function selectionType(file: VideoFile, queue: Queue): number {
  file.bufferType(queue);
  return queue === "capture" ? BufType.VIDEO_CAPTURE : BufType.VIDEO_OUTPUT;
}

/** Drivers from before the selection API have G_CROP and S_CROP, which mean the compose area on an output. */
const legacyArea = (queue: Queue): Area => (queue === "capture" ? "crop" : "compose");

export async function readSelection(file: VideoFile, queue: Queue, target: SelectionTarget): Promise<Rect | undefined> {
  const type = selectionType(file, queue);
  try {
    return (await file.call("VIDIOC_G_SELECTION", { type, target: selectionTargetCode(target) })).r;
  } catch (error) {
    if (!hasErrno(error, ABSENT)) throw error;
    if (error.errno !== "ENOTTY") return undefined;
  }
  const area = legacyArea(queue);
  if (target === area) return (await file.optional("VIDIOC_G_CROP", { type }))?.c;
  if (target !== `${area}Default` && target !== `${area}Bounds`) return undefined;
  const cropcap = await file.optional("VIDIOC_CROPCAP", { type });
  return target === `${area}Default` ? cropcap?.defrect : cropcap?.bounds;
}

export function noSuchArea(file: VideoFile, area: Area, errno?: string): V4l2Error {
  return new V4l2Error("UNSUPPORTED", `${file.info.path} cannot ${area} on its current input or output.`, { errno });
}

export async function writeSelection(file: VideoFile, queue: Queue, area: Area, rect: Rect): Promise<void> {
  const type = selectionType(file, queue);
  try {
    await file.call("VIDIOC_S_SELECTION", { type, target: selectionTargetCode(area), r: rect });
  } catch (error) {
    if (!hasErrno(error, ["ENOTTY"])) throw error;
    const written = area === legacyArea(queue) && (await file.optional("VIDIOC_S_CROP", { type, c: rect }, ["ENOTTY"]));
    if (!written) throw noSuchArea(file, area, error.errno);
  }
}

/** Bounds alone do not mean that a device crops: uvcvideo has them and nothing else. */
export async function readSelections(file: VideoFile, queue: Queue): Promise<Selections> {
  const rects: Partial<Record<SelectionTarget, Rect>> = {};
  for (const target of SELECTION_TARGETS) {
    const rect = await readSelection(file, queue, target);
    if (rect) rects[target] = rect;
  }
  // The probes carry the current rectangle, so even a driver that checks nothing has nothing to change.
  const current = rects.crop ?? rects.compose;
  const isSettable =
    current !== undefined &&
    ((await file.implements("VIDIOC_S_SELECTION", { type: 0, target: NO_SUCH_TARGET, r: current })) ||
      (await file.implements("VIDIOC_S_CROP", { type: 0, c: current })));
  const aspect = (await file.optional("VIDIOC_CROPCAP", { type: selectionType(file, queue) }))?.pixelaspect;
  return {
    ...rects,
    canCrop: isSettable && "crop" in rects,
    canCompose: isSettable && "compose" in rects,
    pixelAspect: isKnown(aspect) ? aspect : { numerator: 1, denominator: 1 },
  };
}
