import type { Codec, IoctlCodec, IoctlName } from "../../../codec-as/codec.ts";
import { within } from "../../common/wait.ts";
import { takeFrame } from "../buffers.ts";
import {
  ErrnoError,
  type FrameRequest,
  type IoctlReply,
  type KernelFile,
  type Mapping,
  type Refusal,
  type RunsReply,
  type Span,
  type TakenFrame,
} from "../kernel.ts";
import { checkBufferType, withCore } from "./core.ts";
import { type Call, type Driver, type Handlers, type OpenFile, refuse, type SimulatedDevice } from "./driver.ts";

/** A plugged-in simulated device. */
export interface Socket {
  device: SimulatedDevice;
  files: Set<SimulatedFile>;
  plugged: boolean;
}

export class SimulatedFile implements KernelFile, OpenFile {
  #driver: Driver;
  #handlers: Handlers;
  #subscribed = new Set<string>();
  #events = new Map<string, { type: number; id: number }>();

  constructor(
    private readonly codec: Codec,
    private readonly names: Map<number, IoctlName>,
    private readonly socket: Socket,
  ) {
    this.#driver = socket.device.open();
    this.#handlers = withCore(socket.device, {
      VIDIOC_SUBSCRIBE_EVENT: ({ type, id }) => void this.#subscribed.add(`${type} ${id}`),
      VIDIOC_DQEVENT: () => {
        const [key, event] = [...this.#events][0] ?? refuse("ENOENT");
        this.#events.delete(key);
        return { ...event, pending: this.#events.size };
      },
      ...this.#driver.ioctls,
    });
    socket.files.add(this);
  }

  notify(type: number, id: number): void {
    const key = `${type} ${id}`;
    for (const file of this.socket.files) if (file.#subscribed.has(key)) file.#events.set(key, { type, id });
  }

  async ioctl(request: number, data: Uint8Array): Promise<IoctlReply> {
    const memory = new Uint8Array(data);
    try {
      if (!this.socket.files.has(this)) refuse("EBADF");
      if (!this.socket.plugged) refuse("ENODEV");
      const name = this.names.get(request) ?? refuse("ENOTTY");
      const handler = (this.#handlers[name] ?? refuse("ENOTTY")) as (
        argument: object,
        call: Call,
      ) => Promise<object | undefined>;
      const { size, encode, decode } = this.codec.ioctls[name] as IoctlCodec<object>;
      const struct = memory.subarray(0, size);
      const argument = decode(struct);
      checkBufferType(this.socket.device, name, argument);
      const reply = await handler(argument, { file: this, codec: this.codec, memory });
      if (reply) encode({ ...withoutUntaggedArms(name, argument), ...reply }, struct);
      return { data: memory };
    } catch (error) {
      if (error instanceof ErrnoError) return { data: memory, errno: error.errno };
      throw error;
    }
  }

  async ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply> {
    const ends: RunsReply["ends"] = [];
    while (ends.length * runLength * size < data.length) {
      const end: RunsReply["ends"][number] = { passed: 0, errno: undefined };
      while (end.passed < runLength && !end.errno) {
        const at = (ends.length * runLength + end.passed) * size;
        const reply = await this.ioctl(request, data.subarray(at, at + size));
        data.set(reply.data, at);
        if (reply.errno) end.errno = reply.errno;
        else end.passed++;
      }
      ends.push(end);
    }
    return { data, ends };
  }

  async map(offset: number, length: number): Promise<Mapping> {
    return { address: BigInt(offset), length };
  }

  async unmap(): Promise<void> {}

  takeFrame(request: FrameRequest): Promise<TakenFrame | Refusal> {
    const { memoryAt } = this.#driver.frames ?? refuse("EINVAL");
    const bytesOf = ({ mapping, start, length }: Span) =>
      memoryAt(Number(mapping.address)).subarray(start, start + length);
    const copy = (spans: Span[]) => new Uint8Array(Buffer.concat(spans.map(bytesOf)));
    return takeFrame(
      this.codec,
      { ioctl: (number, data) => this.ioctl(number, data), wait: (ms) => this.#wait(ms), copy },
      request,
    );
  }

  async #wait(ms: number): Promise<void> {
    if (this.#driver.frames) await within(ms, this.#driver.frames.wait());
  }

  async read(_length: number, waitMs: number): Promise<IoctlReply> {
    await this.#wait(waitMs);
    try {
      if (!this.socket.plugged) refuse("ENODEV");
      return { data: (this.#driver.frames ?? refuse("EINVAL")).read(this) };
    } catch (error) {
      if (error instanceof ErrnoError) return { data: new Uint8Array(), errno: error.errno };
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.socket.files.delete(this)) this.#driver.release?.(this);
  }
}

/** An untagged union decodes to all of its arms, and encodes from one: the handler's. */
function withoutUntaggedArms(name: IoctlName, argument: object): object {
  if (name === "VIDIOC_QUERYMENU") return { ...argument, name: undefined, value: undefined };
  return "planes" in argument ? { ...argument, offset: undefined, planes: undefined } : argument;
}
