import { Cid, CtrlFlag, EntityFunction } from "../../../codec-as/constants.ts";
import { equal } from "../../common/equal.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import type { HiddenState } from "../adapter.ts";
import { readScalars, restoreScalars, type Scalar } from "../scalars.ts";
import { branchNodeFormats, restoreBranchNodes } from "./branches.ts";
import type { Chain, Step } from "./chain.ts";
import { isEnabled, readGraph, setLink } from "./graph.ts";
import { type Parts, pictureOf } from "./parts.ts";
import { branchesOf } from "./route.ts";
import type { SensorRate } from "./sensor-rate.ts";

/** A new mode resets these. Each sets the range of the next. */
const TIMING = [Cid.HBLANK, Cid.VBLANK, Cid.EXPOSURE];

export async function readTiming(sensor: VideoFile): Promise<Scalar[]> {
  return (await readScalars(sensor, TIMING)).filter(
    ({ flags }) => !(flags & (CtrlFlag.READ_ONLY | CtrlFlag.VOLATILE | CtrlFlag.INACTIVE)),
  );
}

/** The links, formats and timing as they are now, even if they do not agree with each other. */
export async function snapshotOf(parts: Parts, chain: Chain, rate: SensorRate): Promise<HiddenState> {
  const [media, sensor] = [await parts.media(), await parts.sensor()];
  const { route } = parts.pipeline;
  const branches = route.isp ? [] : branchesOf(await readGraph(media), route);
  const pads = [...route.links, ...branches]
    .flatMap(({ source, sink }) => [source, sink])
    .filter(({ entity }) => entity.function !== EntityFunction.IO_V4L);

  async function read() {
    const steps: Step[] = [];
    for (const pad of pads) steps.push([pad, await parts.formatAt(pad)]);
    return {
      enabled: (await readGraph(media)).links.filter(isEnabled).map(({ id }) => id),
      steps,
      format: await chain.nodeFormat(),
      branchFormats: await branchNodeFormats(parts, branches),
      interval: await rate.ownInterval(),
      timing: await readTiming(sensor),
    };
  }

  const gist = ({ steps, timing, ...rest }: Awaited<ReturnType<typeof read>>) => [
    rest,
    steps.map(([, { code, width, height }]) => [code, width, height]),
    timing.map(({ value }) => value),
  ];
  const before = await read();

  async function restore(): Promise<void> {
    const astray = (await readGraph(media)).links.filter(
      (link) => isEnabled(link) !== before.enabled.includes(link.id),
    );
    for (const link of astray.sort((a, b) => Number(isEnabled(b)) - Number(isEnabled(a))))
      await setLink(media, link, !isEnabled(link));
    await chain.follow(before.steps);
    await restoreBranchNodes(parts, branches, before.branchFormats);
    if (!equal(pictureOf(await chain.nodeFormat()), pictureOf(before.format)))
      await parts.node.call("VIDIOC_S_FMT", before.format);
    if (before.interval && !equal(await rate.ownInterval(), before.interval)) await rate.write(before.interval);
    await restoreScalars(sensor, before.timing);
  }

  return { restore, isRestored: async () => equal(gist(await read()), gist(before)) };
}
