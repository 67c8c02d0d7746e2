// Some controls of a sensor, such as imx708's wide dynamic range, decide which sizes and rates it has.
import { Cid, CtrlFlag } from "../../../codec-as/constants.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { readScalars } from "../scalars.ts";
import type { PipelineNodes } from "./nodes.ts";

const FLIPS: number[] = [Cid.HFLIP, Cid.VFLIP];
/** Drivers often leave MODIFY_LAYOUT off these. */
const UNFLAGGED: number[] = [Cid.WIDE_DYNAMIC_RANGE, Cid.LINK_FREQ];
const MAX_CONTROLS = 256;

/** A flip changes only the Bayer order. A read-only control follows the mode, and does not select it. */
export const selectsModes = ({ id, flags }: { id: number; flags: number }): boolean =>
  !(flags & CtrlFlag.READ_ONLY) &&
  (UNFLAGGED.includes(id) || ((flags & CtrlFlag.MODIFY_LAYOUT) !== 0 && !FLIPS.includes(id)));

class Selectors {
  ids?: number[];
}

async function findSelectors(sensor: VideoFile): Promise<number[]> {
  const ids = [];
  for (let [id, count] = [0, 0]; count < MAX_CONTROLS; count++) {
    const next = await sensor.optional("VIDIOC_QUERY_EXT_CTRL", { id: (id | CtrlFlag.NEXT_CTRL) >>> 0 });
    if (!next) break;
    id = next.id;
    if (selectsModes(next)) ids.push(id);
  }
  return ids;
}

/** Identifies the sensor's present table of modes, by the values of the controls that select it. */
export async function modeTableOf(nodes: PipelineNodes): Promise<string> {
  const [sensor, selectors] = [await nodes.sensor(), nodes.node.memory.of(Selectors)];
  selectors.ids ??= await findSelectors(sensor);
  return (await readScalars(sensor, selectors.ids)).map(({ value }) => value).join();
}
