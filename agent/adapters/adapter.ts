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

/** Each handler returns the fields to change in its argument, or undefined to pass the ioctl on to the node. */
export type Handlers = {
  [Name in IoctlName]?: (argument: IoctlArgument<Name>) => Promise<Init<IoctlArgument<Name>> | undefined>;
};

/** A saved copy of state that the video node's own ioctls cannot read or restore. */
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
 * Makes a camera that consists of several parts behave as one ordinary video node, so that the layers above need no
 * special cases. Ioctls that a subclass does not handle are passed on to the node.
 */
export abstract class Adapter implements KernelFile {
  protected handlers: Handlers = {};
  #controls: MergedControls;

  /** @param sources The camera's other sources of controls, such as its sensor. */
  constructor(
    protected readonly node: VideoFile,
    sources: ControlSource[] = [],
  ) {
    this.#controls = new MergedControls(node, sources, (ids, write) => this.aroundWrite(ids, write));
  }

  /** Whether the camera could stream in the format that it reports, without further set-up. */
  async isConfigured(): Promise<boolean> {
    return true;
  }

  /** Throws if another program's lock forbids changing this control or, if none is given, the mode. */
  async requireFree(_control?: number): Promise<void> {}

  /** Says why the kernel has refused to start a stream, if the adapter has a pipeline to look at. */
  async explainRefusedStart(): Promise<string | undefined> {
    return undefined;
  }

  async hiddenState(): Promise<HiddenState | undefined> {
    return undefined;
  }

  /** The id of the control that sets the frame rate, if there is one. */
  get rateControl(): number | undefined {
    return undefined;
  }

  /** Says where a control comes from, if it is not the node's own. */
  originOf(id: number): Promise<string | undefined> {
    return this.#controls.originOf(id);
  }

  protected async aroundWrite(ids: number[], write: () => Promise<IoctlReply>): Promise<IoctlReply> {
    for (const id of ids) await this.requireFree(id);
    return write();
  }

  /** Returns the reply if another part of the camera takes this ioctl as it is, with any memory that it points to. */
  protected async forward(_name: IoctlName, _data: Uint8Array, _pointers?: number[]): Promise<IoctlReply | undefined> {
    return undefined;
  }

  async ioctl(request: number, data: Uint8Array, pointers?: number[], isQuick?: boolean): Promise<Reply> {
    const name = nameOf(this.node.codec, request);
    try {
      if (name && isMergedCall(name)) return await this.#controls.call(name, data, pointers);
      const forwarded = name && (await this.forward(name, data, pointers));
      if (forwarded) return forwarded;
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

  pollsAsStreaming(): Promise<boolean> {
    return this.node.kernelFile.pollsAsStreaming();
  }

  close(): Promise<void> {
    return this.node.kernelFile.close();
  }
}

export const adapterOf = ({ kernelFile }: VideoFile): Adapter | undefined =>
  kernelFile instanceof Adapter ? kernelFile : undefined;
