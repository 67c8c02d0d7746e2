import type { Codec, Init, IoctlArgument, IoctlCodec, IoctlName } from "../../codec-as/codec.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Reply, VideoFile } from "../ioctl/video-file.ts";
import {
  ErrnoError,
  type FrameRequest,
  type IoctlReply,
  type KernelFile,
  type Mapping,
  type Refusal,
  type RunsReply,
  runEach,
} from "../kernel/kernel.ts";
import { type ControlSource, isMergedCall, MergedControls } from "./merged-controls.ts";

/** Each returns the fields to change in its argument, or undefined to leave the call to the node. */
export type Handlers = {
  [Name in IoctlName]?: (argument: IoctlArgument<Name>) => Promise<Init<IoctlArgument<Name>> | undefined>;
};

/** What no ioctl of the node can read back or restore. */
export interface HiddenState {
  restore(): Promise<void>;
  isRestored(): Promise<boolean>;
}

const names = new WeakMap<Codec, Map<number, IoctlName>>();

function nameOf(codec: Codec, request: number): IoctlName | undefined {
  if (!names.has(codec))
    names.set(codec, new Map(Object.entries(codec.ioctls).map(([name, call]) => [call.request, name as IoctlName])));
  return names.get(codec)?.get(request);
}

/**
 * Makes a camera that is more than its video node answer as one ordinary node, so that all above treats it like any
 * other. What a subclass does not handle goes to the node.
 */
export abstract class Adapter implements KernelFile {
  protected handlers: Handlers = {};
  #controls: MergedControls;

  /** @param sources Where else it has controls. */
  constructor(
    protected readonly node: VideoFile,
    sources: ControlSource[] = [],
  ) {
    this.#controls = new MergedControls(node, sources, (ids, write) => this.aroundWrite(ids, write));
  }

  /** Whether the format that it reports would stream as things are. */
  async isConfigured(): Promise<boolean> {
    return true;
  }

  /** Throws if another program's claim forbids a change of this control or, with none given, of the mode. */
  async requireFree(_control?: number): Promise<void> {}

  async hiddenState(): Promise<HiddenState | undefined> {
    return undefined;
  }

  /** The control that the frame rate is kept in. */
  get rateControl(): number | undefined {
    return undefined;
  }

  /** For a control that the node itself lacks. */
  originOf(id: number): Promise<string | undefined> {
    return this.#controls.originOf(id);
  }

  protected async aroundWrite(ids: number[], write: () => Promise<IoctlReply>): Promise<IoctlReply> {
    for (const id of ids) await this.requireFree(id);
    return write();
  }

  async ioctl(request: number, data: Uint8Array, pointers?: number[], isQuick?: boolean): Promise<Reply> {
    const name = nameOf(this.node.codec, request);
    try {
      if (name && isMergedCall(name)) return await this.#controls.call(name, data, pointers);
      const answered = name && (await this.#handle(name, data));
      return answered ? { data: answered } : await this.node.kernelFile.ioctl(request, data, pointers, isQuick);
    } catch (error) {
      if (error instanceof ErrnoError) return { data, errno: error.errno };
      if (error instanceof V4l2Error && error.errno) return { data, errno: error.errno, error };
      throw error;
    }
  }

  async #handle(name: IoctlName, data: Uint8Array): Promise<Uint8Array | undefined> {
    const handler = this.handlers[name] as ((argument: object) => Promise<object | undefined>) | undefined;
    if (!handler) return undefined;
    const { encode, decode } = this.node.codec.ioctls[name] as IoctlCodec<object>;
    const argument = decode(data);
    const reply = await handler(argument);
    return reply && encode({ ...argument, ...reply });
  }

  async ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply> {
    const name = nameOf(this.node.codec, request);
    const isOurs =
      name && (this.handlers[name] || (isMergedCall(name) && (await this.originOf(this.#controls.idIn(name, data)))));
    return isOurs
      ? runEach(this, request, data, size, runLength)
      : this.node.kernelFile.ioctlRuns(request, data, size, runLength);
  }

  map(offset: number, length: number): Promise<Mapping> {
    return this.node.kernelFile.map(offset, length);
  }

  unmap(mapping: Mapping): Promise<void> {
    return this.node.kernelFile.unmap(mapping);
  }

  moveFrames(request: FrameRequest, moved: (slot: number) => void): Promise<Refusal | undefined> {
    return this.node.kernelFile.moveFrames(request, moved);
  }

  read(length: number, waitMs: number): Promise<IoctlReply> {
    return this.node.kernelFile.read(length, waitMs);
  }

  close(): Promise<void> {
    return this.node.kernelFile.close();
  }
}

export const adapterOf = ({ kernelFile }: VideoFile): Adapter | undefined =>
  kernelFile instanceof Adapter ? kernelFile : undefined;
