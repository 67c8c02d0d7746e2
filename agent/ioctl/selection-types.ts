import type { Codec, IoctlCodec, IoctlName } from "../../codec-as/codec.ts";
import { BufType } from "../../codec-as/constants.ts";
import type { IoctlReply } from "../kernel/kernel.ts";

const AREA_CALLS: IoctlName[] = [
  "VIDIOC_G_SELECTION",
  "VIDIOC_S_SELECTION",
  "VIDIOC_G_CROP",
  "VIDIOC_S_CROP",
  "VIDIOC_CROPCAP",
];

const MULTIPLANAR_TYPES = new Map<number, number>([
  [BufType.VIDEO_CAPTURE, BufType.VIDEO_CAPTURE_MPLANE],
  [BufType.VIDEO_OUTPUT, BufType.VIDEO_OUTPUT_MPLANE],
]);

/**
 * Before Linux 4.13, some multi-planar drivers accept only multi-planar buffer types for cropping, and others only
 * single-planar ones. This retries a refused cropping ioctl with the multi-planar type. It returns undefined for any
 * other ioctl.
 */
export async function retryAsMultiplanar(
  codec: Codec,
  name: IoctlName,
  data: Uint8Array,
  send: (data: Uint8Array) => Promise<IoctlReply>,
): Promise<IoctlReply | undefined> {
  if (!AREA_CALLS.includes(name)) return undefined;
  const { encode, decode } = codec.ioctls[name] as IoctlCodec<{ type: number }>;
  const argument = decode(data);
  const type = MULTIPLANAR_TYPES.get(argument.type);
  if (type === undefined) return undefined;
  const reply = await send(encode({ ...argument, type }));
  return { ...reply, data: encode({ ...decode(reply.data), type: argument.type }) };
}
