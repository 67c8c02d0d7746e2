import { Cid, CtrlFlag, EntityFunction } from "../../../codec-as/constants.ts";
import { equal } from "../../common/equal.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import type { HiddenState } from "../adapter.ts";
import { readScalars, restoreScalars, type Scalar } from "../scalars.ts";
import { branchNodeFormats, formatIfAny, restoreBranchNodes } from "./branches.ts";
import type { PadFormat, PipelineFormats } from "./formats.ts";
import { isEnabled, readGraph, setLink } from "./graph.ts";
import { linksToDisable, sideLinksOf } from "./links.ts";
import { type PipelineNodes, pixFormatOf } from "./nodes.ts";
import type { SensorRate } from "./sensor-rate.ts";

/** A new mode resets these controls. Each one determines the range of the next. */
const TIMING = [Cid.HBLANK, Cid.VBLANK, Cid.EXPOSURE];

export async function readTiming(sensor: VideoFile): Promise<Scalar[]> {
  return (await readScalars(sensor, TIMING)).filter(
    ({ flags }) => !(flags & (CtrlFlag.READ_ONLY | CtrlFlag.VOLATILE | CtrlFlag.INACTIVE)),
  );
}

/** Saves the current links, formats and timing, even if they are inconsistent with each other. */
export async function snapshotOf(
  nodes: PipelineNodes,
  formats: PipelineFormats,
  rate: SensorRate,
): Promise<HiddenState> {
  const [media, sensor] = [await nodes.media(), await nodes.sensor()];
  const { route } = nodes.pipeline;
  const graph = await readGraph(media);
  const branches = route.isp ? [] : sideLinksOf(graph, route, linksToDisable(graph, route));
  const pads = [...route.links, ...branches]
    .flatMap(({ source, sink }) => [source, sink])
    .filter(({ entity }) => entity.function !== EntityFunction.IO_V4L);

  async function read() {
    const padFormats: PadFormat[] = [];
    for (const pad of pads) {
      const format = await formatIfAny(nodes, pad);
      if (format) padFormats.push([pad, format]);
    }
    return {
      enabled: (await readGraph(media)).links.filter(isEnabled).map(({ id }) => id),
      padFormats,
      format: await formats.nodeFormat(),
      branchFormats: await branchNodeFormats(nodes, branches),
      interval: await rate.ownInterval(),
      timing: await readTiming(sensor),
    };
  }

  const comparable = ({ padFormats, timing, ...rest }: Awaited<ReturnType<typeof read>>) => [
    rest,
    padFormats.map(([, { code, width, height }]) => [code, width, height]),
    timing.map(({ value }) => value),
  ];
  const before = await read();

  async function restore(): Promise<void> {
    const changedLinks = (await readGraph(media)).links.filter(
      (link) => isEnabled(link) !== before.enabled.includes(link.id),
    );
    for (const link of changedLinks.sort((a, b) => Number(isEnabled(b)) - Number(isEnabled(a))))
      await setLink(media, link, !isEnabled(link));
    await formats.setPadFormats(before.padFormats);
    await restoreBranchNodes(nodes, branches, before.branchFormats);
    if (!equal(pixFormatOf(await formats.nodeFormat()), pixFormatOf(before.format)))
      await nodes.node.call("VIDIOC_S_FMT", before.format);
    if (before.interval && !equal(await rate.ownInterval(), before.interval)) await rate.write(before.interval);
    await restoreScalars(sensor, before.timing);
  }

  return { restore, isRestored: async () => equal(comparable(await read()), comparable(before)) };
}
