// Moves JavaScript values in and out of the module's slots. The generated face calls these, one per field.
import type { CodecExports } from "./wasm.ts";

/** A value that cannot be put in its slot. codec.ts turns it into an error that names the field. */
export class SlotFault {
  constructor(
    readonly slot: number,
    readonly unknownKey?: string,
  ) {}
}

export type Fields = Record<string, unknown>;
export type Put = (value: unknown, slot: number) => void;
export type Get<Value> = (slot: number) => Value;

let numbers: Float64Array;
let bigints: BigInt64Array;
let octets: Uint8Array;

export function bindSlots({ memory, slotArea, slotCount }: CodecExports): void {
  numbers = new Float64Array(memory.buffer, slotArea.value, slotCount.value);
  bigints = new BigInt64Array(memory.buffer, slotArea.value, slotCount.value);
  octets = new Uint8Array(memory.buffer, slotArea.value, slotCount.value * 8);
}

export function fail(slot: number, unknownKey?: string): never {
  throw new SlotFault(slot, unknownKey);
}

const NO_FIELDS: Fields = {};

export function fieldsOf(value: unknown, slot: number): Fields {
  if (value === undefined) return NO_FIELDS;
  if (typeof value !== "object" || value === null || Array.isArray(value)) fail(slot);
  return value as Fields;
}

export function putNumber(value: unknown, slot: number): void {
  numbers[slot] = typeof value === "number" ? value : value === undefined ? 0 : fail(slot);
}

export const getNumber: Get<number> = (slot) => numbers[slot] as number;

function putBig(wrap: (bits: number, value: bigint) => bigint): Put {
  return (value = 0n, slot) => {
    const big = Number.isSafeInteger(value) ? BigInt(value as number) : value;
    bigints[slot] = typeof big === "bigint" && wrap(64, big) === big ? big : fail(slot);
  };
}

export const putBigSigned = putBig(BigInt.asIntN);
export const putBigUnsigned = putBig(BigInt.asUintN);
export const getBigSigned: Get<bigint> = (slot) => bigints[slot] as bigint;
export const getBigUnsigned: Get<bigint> = (slot) => BigInt.asUintN(64, getBigSigned(slot));

export function putBytes(value: unknown, slot: number, capacity: number): void {
  if (value !== undefined && !(value instanceof Uint8Array && value.length === capacity)) fail(slot);
  numbers[slot] = value?.length ?? 0;
  if (value) octets.set(value, (slot + 1) * 8);
}

export function getBytes(slot: number): Uint8Array {
  return octets.slice((slot + 1) * 8, (slot + 1) * 8 + getNumber(slot));
}

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function putText(value: unknown = "", slot: number, capacity: number): void {
  if (typeof value !== "string" || value.includes("\0")) fail(slot);
  const { read, written } = utf8Encoder.encodeInto(value, octets.subarray((slot + 1) * 8, (slot + 1) * 8 + capacity));
  numbers[slot] = read === value.length ? written : fail(slot);
}

export const getText: Get<string> = (slot) => utf8Decoder.decode(getBytes(slot));

export function putArray(value: unknown = [], slot: number, length: number, stride: number, put: Put): void {
  if (!Array.isArray(value) || value.length > length) fail(slot);
  for (let index = 0; index < length; index++) put(value[index], slot + 1 + index * stride);
}

export function getArray<Item>(slot: number, length: number, stride: number, get: Get<Item>): Item[] {
  return Array.from({ length }, (_, index) => get(slot + 1 + index * stride));
}

/** Records which arm of a union was given, and refuses a second. */
export function chooseArm(slot: number, position: number): void {
  numbers[slot] = numbers[slot] === -1 ? position : fail(slot);
}
