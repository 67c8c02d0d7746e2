import { V4l2Error } from "../../protocol/errors.ts";
import { EDID_BLOCK, EDID_BLOCKS } from "../../protocol/video/edid.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";
import { readPort } from "./source.ts";

/** On a video node the pad is an input's index, or an output's. The default is the current one. */
async function transferEdid(
  file: VideoFile,
  name: "VIDIOC_G_EDID" | "VIDIOC_S_EDID",
  data: Uint8Array,
  given?: number,
) {
  const pad = given ?? (await readPort(file, file.info.queues[0] === "output" ? "output" : "input")) ?? 0;
  const { size, encode, decode, offsetOf } = file.codec.structs.v4l2_edid;
  const memory = new Uint8Array(size + data.length);
  memory.set(encode({ pad, blocks: data.length / EDID_BLOCK, edid: data.length && size }));
  memory.set(data, size);
  const reply = await file.attempt(name, memory, data.length ? [offsetOf("edid")] : []);
  const { blocks } = decode(reply.data.subarray(0, size));
  return { ...reply, pad, blocks, edid: reply.data.slice(size, size + blocks * EDID_BLOCK) };
}

export function lacksEdid(file: VideoFile, pad?: number, errno?: string): V4l2Error {
  const where = pad === undefined ? "its current input" : `input ${pad}`;
  return new V4l2Error("UNSUPPORTED", `${file.info.path} takes no EDID on ${where}. Choose an HDMI input.`, { errno });
}

/** Returns an empty array if no EDID is set, and undefined if the input does not support one. */
export async function readEdid(file: VideoFile, pad?: number): Promise<Uint8Array | undefined> {
  const { errno, error, edid } = await transferEdid(
    file,
    "VIDIOC_G_EDID",
    new Uint8Array(EDID_BLOCKS * EDID_BLOCK),
    pad,
  );
  if (errno === "ENODATA") return new Uint8Array();
  if (error && !ABSENT.includes(errno ?? "")) throw error;
  return error ? undefined : edid;
}

export async function writeEdid(file: VideoFile, edid: Uint8Array, given?: number): Promise<void> {
  const { errno, error, blocks, pad } = await transferEdid(file, "VIDIOC_S_EDID", edid, given);
  if (errno === "E2BIG") {
    const room = `${file.info.path} has room for ${blocks} blocks of EDID`;
    throw new V4l2Error("INVALID_ARGUMENT", `${room}, and this has ${edid.length / EDID_BLOCK}.`, { errno });
  }
  if (errno === "ENOTTY" || (errno === "EINVAL" && !(await readEdid(file, pad)))) throw lacksEdid(file, pad, errno);
  if (error) throw error;
}
