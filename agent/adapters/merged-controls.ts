import type { IoctlName } from "../../codec-as/codec.ts";
import { EventType } from "../../codec-as/constants.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { NEXT } from "../kernel/control-ids.ts";
import type { IoctlReply } from "../kernel/kernel.ts";

const CALLS = [
  "VIDIOC_QUERY_EXT_CTRL",
  "VIDIOC_QUERYMENU",
  "VIDIOC_G_CTRL",
  "VIDIOC_S_CTRL",
  "VIDIOC_G_EXT_CTRLS",
  "VIDIOC_TRY_EXT_CTRLS",
  "VIDIOC_S_EXT_CTRLS",
  "VIDIOC_SUBSCRIBE_EVENT",
  "VIDIOC_DQEVENT",
] as const;

export type ControlCall = (typeof CALLS)[number];

export const isMergedCall = (name: IoctlName): name is ControlCall => (CALLS as readonly string[]).includes(name);

/** Something that answers V4L2's control calls. */
export interface ControlSource {
  /** A sub-device's path, or "vendor"; undefined for the node itself. */
  origin?: string;
  /** If set, the source owns every id from this one upwards, and no others. */
  firstId?: number;
  call(name: ControlCall, data: Uint8Array, pointers?: number[]): Promise<IoctlReply>;
}

export async function callOn(
  { kernelFile, codec }: VideoFile,
  name: ControlCall,
  data: Uint8Array,
  pointers?: number[],
): Promise<IoctlReply> {
  return kernelFile.ioctl(codec.ioctls[name].request, data, pointers);
}

const isAbsent = ({ errno }: IoctlReply) => errno === "EINVAL" || errno === "ENOTTY";

/** The index of each known control's source, by control id. */
class Owners extends Map<number, number> {}

/** Presents the controls of several sources as one list. If ids clash, the earlier source wins. The node is first. */
export class MergedControls {
  #own: ControlSource;
  #sources: ControlSource[];
  #subscribed = new Set<ControlSource>();

  constructor(
    private readonly node: VideoFile,
    others: ControlSource[],
    private readonly aroundWrite: (ids: number[], write: () => Promise<IoctlReply>) => Promise<IoctlReply>,
  ) {
    this.#own = { call: (...call) => callOn(node, ...call) };
    this.#sources = [this.#own, ...others];
  }

  async originOf(id: number): Promise<string | undefined> {
    return (await this.#ownerOf(id)).origin;
  }

  /** Extracts the control id from the argument of an ioctl that concerns one control. */
  idIn(name: ControlCall, data: Uint8Array): number {
    const { size, decode } = this.node.codec.ioctls[name];
    return (decode(data.subarray(0, size)) as { id: number }).id;
  }

  async call(name: ControlCall, data: Uint8Array, pointers?: number[]): Promise<IoctlReply> {
    if (name === "VIDIOC_DQEVENT") return this.#nextEvent(data);
    if (name.endsWith("_EXT_CTRLS")) return this.#transfer(name, data, pointers);
    const id = this.idIn(name, data);
    if (name === "VIDIOC_QUERY_EXT_CTRL" && id & NEXT) return this.#nextControl(data);
    const isSubscription = name === "VIDIOC_SUBSCRIBE_EVENT";
    const isAboutControl = !isSubscription || this.node.codec.ioctls[name].decode(data).type === EventType.CTRL;
    const owner = isAboutControl ? await this.#ownerOf(id) : this.#own;
    const send = () => owner.call(name, data);
    const reply = await (name === "VIDIOC_S_CTRL" ? this.aroundWrite([id], send) : send());
    if (isSubscription && !reply.errno) this.#subscribed.add(owner);
    return reply;
  }

  async #ownerOf(id: number): Promise<ControlSource> {
    const reserved = this.#sources.find(({ firstId = Infinity }) => id >= firstId);
    const candidates = this.#sources.filter(({ firstId }) => firstId === undefined);
    if (reserved || candidates.length === 1) return reserved ?? this.#own;
    const owners = this.node.memory.of(Owners);
    const query = this.node.codec.ioctls.VIDIOC_QUERY_EXT_CTRL.encode({ id });
    for (const [position, source] of candidates.entries())
      if (!owners.has(id) && !isAbsent(await source.call("VIDIOC_QUERY_EXT_CTRL", query))) owners.set(id, position);
    return candidates[owners.get(id) ?? 0] ?? this.#own;
  }

  async #nextControl(data: Uint8Array): Promise<IoctlReply> {
    let best = { id: Infinity, reply: { data, errno: "EINVAL" } as IoctlReply };
    for (const source of this.#sources) {
      if ((source.firstId ?? 0) > best.id) continue;
      const reply = await source.call("VIDIOC_QUERY_EXT_CTRL", data);
      if (isAbsent(reply)) continue;
      if (reply.errno) return reply;
      const id = this.idIn("VIDIOC_QUERY_EXT_CTRL", reply.data);
      if (id < best.id) best = { id, reply };
    }
    return best.reply;
  }

  async #nextEvent(data: Uint8Array): Promise<IoctlReply> {
    for (const [position, source] of [...this.#subscribed].entries()) {
      const reply = await source.call("VIDIOC_DQEVENT", data);
      if (reply.errno === "ENOENT") continue;
      // The remaining sources may have events too.
      if (position < this.#subscribed.size - 1) reply.data[this.node.codec.structs.v4l2_event.offsetOf("pending")] = 1;
      return reply;
    }
    return { data, errno: "ENOENT" };
  }

  /** Splits the ioctl into one call for each run of controls with the same owner. All calls share the same buffer. */
  async #transfer(name: ControlCall, data: Uint8Array, pointers?: number[]): Promise<IoctlReply> {
    const { v4l2_ext_controls: header, v4l2_ext_control: entry } = this.node.codec.structs;
    const headerOf = (bytes: Uint8Array) => header.decode(bytes.subarray(0, header.size));
    const whole = headerOf(data);
    const runs: { owner: ControlSource; first: number; ids: number[] }[] = [];
    const offsetOf = (index: number) => Number(whole.controls) + index * entry.size;
    for (let index = 0; index < whole.count; index++) {
      const { id } = entry.decode(data.subarray(offsetOf(index), offsetOf(index + 1)));
      const [owner, last] = [await this.#ownerOf(id), runs.at(-1)];
      if (last?.owner === owner) last.ids.push(id);
      else runs.push({ owner, first: index, ids: [id] });
    }
    let memory = data.slice();
    for (const { owner, first, ids } of runs) {
      memory.set(header.encode({ ...whole, count: ids.length, controls: offsetOf(first) }));
      const send = () => owner.call(name, memory, pointers);
      const reply = await (name === "VIDIOC_S_EXT_CTRLS" ? this.aroundWrite(ids, send) : send());
      memory = reply.data.slice();
      const errorIndex = headerOf(memory).error_idx;
      memory.set(
        header.encode({
          ...whole,
          error_idx: first || errorIndex < ids.length ? first + (errorIndex % ids.length) : whole.count,
        }),
      );
      if (reply.errno) return { ...reply, data: memory };
    }
    return { data: memory };
  }
}
