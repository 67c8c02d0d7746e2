import { setTimeout as sleep } from "node:timers/promises";
import type { Codec, IoctlCodec, IoctlName } from "../../../codec-as/codec.ts";
import { within } from "../../common/wait.ts";
import { type Copy, FrameRing } from "../frame-ring.ts";
import {
  ErrnoError,
  EVENT,
  type FrameRequest,
  type IoctlReply,
  type KernelFile,
  type Mapping,
  type Refusal,
  type RunsReply,
  runEach,
} from "../kernel.ts";
import { checkBufferType, withCore } from "./core.ts";
import { type Call, type Driver, type Handlers, type OpenFile, refuse, type SimulatedDevice } from "./driver.ts";

const FULL_RING_MS = 5;

/** A plugged-in simulated device. */
export interface DeviceEntry {
  device: SimulatedDevice;
  files: Set<SimulatedFile>;
  plugged: boolean;
  /** How many times it has been opened. */
  opens?: number;
}

export class SimulatedFile implements KernelFile, OpenFile {
  #driver: Driver;
  #handlers: Handlers;
  #subscribed = new Set<string>();
  #events = new Map<string, { type: number; id: number }>();

  constructor(
    private readonly codec: Codec,
    private readonly names: Map<number, IoctlName>,
    private readonly entry: DeviceEntry,
  ) {
    this.#driver = entry.device.open();
    this.#handlers = withCore(entry.device, {
      VIDIOC_SUBSCRIBE_EVENT: ({ type, id }) => void this.#subscribed.add(`${type} ${id}`),
      VIDIOC_DQEVENT: () => {
        const [key, event] = [...this.#events][0] ?? refuse("ENOENT");
        this.#events.delete(key);
        return { ...event, pending: this.#events.size };
      },
      ...this.#driver.ioctls,
    });
    entry.files.add(this);
    entry.opens = (entry.opens ?? 0) + 1;
  }

  notify(type: number, id: number): void {
    const key = `${type} ${id}`;
    for (const file of this.entry.files) if (file.#subscribed.has(key)) file.#events.set(key, { type, id });
  }

  async ioctl(request: number, data: Uint8Array): Promise<IoctlReply> {
    // A copy in Node's buffer pool takes a quarter of the time of one with memory of its own.
    const copy = Buffer.from(data);
    const memory = new Uint8Array(copy.buffer, copy.byteOffset, copy.length);
    try {
      if (!this.entry.files.has(this)) refuse("EBADF");
      if (!this.entry.plugged) refuse("ENODEV");
      const name = this.names.get(request) ?? refuse("ENOTTY");
      const handler = (this.#handlers[name] ?? refuse("ENOTTY")) as (
        argument: object,
        call: Call,
      ) => Promise<object | undefined>;
      const { size, encode, decode } = this.codec.ioctls[name] as IoctlCodec<object>;
      const struct = memory.subarray(0, size);
      const argument = decode(struct);
      checkBufferType(this.entry.device, name, argument);
      const reply = await handler(argument, { file: this, codec: this.codec, memory });
      if (reply) encode({ ...withoutUntaggedArms(name, argument), ...reply }, struct);
      return { data: memory };
    } catch (error) {
      if (error instanceof ErrnoError) return { data: memory, errno: error.errno };
      throw error;
    }
  }

  ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply> {
    return runEach(this, request, data, size, runLength);
  }

  async map(offset: number, length: number): Promise<Mapping> {
    return { address: BigInt(offset), length };
  }

  async unmap(): Promise<void> {}

  async moveFrames(request: FrameRequest, moved: (slot: number) => void): Promise<Refusal | undefined> {
    const { memoryAt } = this.#driver.frames ?? refuse("EINVAL");
    const { layout, mappings, waitMs } = request;
    const ring = new FrameRing(mappings, request.ring);
    const copy: Copy = ({ address }, start, length, to) =>
      new Uint8Array(ring.memory).set(memoryAt(Number(address)).subarray(start, start + length), to);
    while (!ring.isClosed) {
      const slot = ring.freeSlot(0);
      await (slot === undefined ? sleep(FULL_RING_MS) : this.#wait(waitMs));
      if (this.#events.size) moved(EVENT);
      this.#events.clear();
      if (slot === undefined) continue;
      const { data, errno } = await this.ioctl(layout.dequeue, layout.blank);
      if (errno === "EAGAIN") continue;
      if (errno) return { call: "VIDIOC_DQBUF", errno };
      ring.fill(slot, request, new DataView(data.buffer, data.byteOffset, data.length), copy);
      const queued = await this.ioctl(layout.enqueue, data);
      if (queued.errno) return { call: "VIDIOC_QBUF", errno: queued.errno };
      moved(slot);
    }
    return undefined;
  }

  async #wait(ms: number): Promise<void> {
    if (this.#driver.frames) await within(ms, this.#driver.frames.wait());
  }

  async read(_length: number, waitMs: number): Promise<IoctlReply> {
    await this.#wait(waitMs);
    try {
      if (!this.entry.plugged) refuse("ENODEV");
      return { data: (this.#driver.frames ?? refuse("EINVAL")).read(this) };
    } catch (error) {
      if (error instanceof ErrnoError) return { data: new Uint8Array(), errno: error.errno };
      throw error;
    }
  }

  async pollsAsStreaming(): Promise<boolean> {
    return this.entry.plugged && this.#driver.frames?.isStreaming() === true;
  }

  async close(): Promise<void> {
    if (this.entry.files.delete(this)) this.#driver.release?.(this);
  }
}

/** Decoding an untagged union fills in every member, but encoding accepts only one, which the handler supplies. */
function withoutUntaggedArms(name: IoctlName, argument: object): object {
  if (name === "VIDIOC_QUERYMENU") return { ...argument, name: undefined, value: undefined };
  return "planes" in argument ? { ...argument, offset: undefined, planes: undefined } : argument;
}
