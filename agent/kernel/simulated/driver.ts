import type { Codec, Init, IoctlArgument, IoctlName } from "../../../codec-as/codec.ts";
import type { UsbIdentity } from "../kernel.ts";

/** One open descriptor, as a driver sees it. */
export interface OpenFile {
  /** Queues an event for every descriptor of the device that has subscribed to it. */
  notify(type: number, id: number): void;
}

export interface Call {
  file: OpenFile;
  codec: Codec;
  /** The argument and what it points to. A pointer is an offset into this. */
  memory: Uint8Array;
}

/** Each takes the decoded argument, and returns the fields to change in it or throws ErrnoError. */
export type Handlers = {
  [Name in IoctlName]?: (argument: IoctlArgument<Name>, call: Call) => Reply<Name> | Promise<Reply<Name>>;
};

// biome-ignore lint/suspicious/noConfusingVoidType: a handler may have nothing to return
type Reply<Name extends IoctlName> = Init<IoctlArgument<Name>> | void;

export interface Driver {
  ioctls: Handlers;
  frames?: {
    memoryAt(offset: number): Uint8Array;
    wait(): Promise<void>;
    isStreaming(): boolean;
    read(file: OpenFile): Uint8Array;
  };
  release?(file: OpenFile): void;
}

export interface SimulatedDevice {
  name: string;
  driverName: string;
  bus: string;
  deviceCaps: number;
  usb?: UsbIdentity;
  /** "MAJOR:MINOR", for a node of a media graph. */
  number?: string;
  /** Returns the same driver every time, unless the device keeps its state per descriptor. */
  open(): Driver;
}

export { entryAt, refuse } from "../kernel.ts";

export const clamp = (value: number, min: number, max: number) => Math.max(min, Math.min(max, value));
