// Moves JavaScript values in and out of the module's slots, in order. The generated bindings call one per field.
import type { CodecExports } from "./wasm.ts";

/** A value that cannot be put in its slot. codec.ts turns it into an error that names the field. */
export class SlotFault {
  constructor(
    readonly slot: number,
    readonly unknownKey?: string,
  ) {}
}

export type Fields = Record<string, unknown>;
export type Put = (value: unknown) => void;
export type Get<Value> = () => Value;

let numbers: Float64Array;
let bigints: BigInt64Array;
let octets: Uint8Array;
/** The slot that was taken last. A constant object's field is quicker to reach than a module's variable. */
const at = { slot: -1 };

export function bindSlots({ memory, slotArea, slotCount }: CodecExports): void {
  numbers = new Float64Array(memory.buffer, slotArea.value, slotCount.value);
  bigints = new BigInt64Array(memory.buffer, slotArea.value, slotCount.value);
  octets = new Uint8Array(memory.buffer, slotArea.value, slotCount.value * 8);
}

export function rewind(): void {
  at.slot = -1;
}

/** Passes over slots, and hands `value` on, for use inside an expression. */
export function skip<Value = undefined>(count: number, value?: Value): Value {
  at.slot += count;
  return value as Value;
}

/** The number in a slot further on. */
export const peek = (ahead: number) => numbers[at.slot + ahead];

export function fail(unknownKey?: string): never {
  throw new SlotFault(at.slot, unknownKey);
}

const NO_FIELDS: Fields = {};

export function fieldsOf(value: unknown): Fields {
  at.slot++;
  if (value === undefined) return NO_FIELDS;
  if (typeof value !== "object" || value === null || Array.isArray(value)) fail();
  return value as Fields;
}

export function putNumber(value: unknown): void {
  numbers[++at.slot] = typeof value === "number" ? value : value === undefined ? 0 : fail();
}

export const getNumber: Get<number> = () => numbers[++at.slot] as number;

function putBig(wrap: (bits: number, value: bigint) => bigint): Put {
  return (value = 0n) => {
    const big = Number.isSafeInteger(value) ? BigInt(value as number) : value;
    bigints[++at.slot] = typeof big === "bigint" && wrap(64, big) === big ? big : fail();
  };
}

export const putBigSigned = putBig(BigInt.asIntN);
export const putBigUnsigned = putBig(BigInt.asUintN);
export const getBigSigned: Get<bigint> = () => bigints[++at.slot] as bigint;
export const getBigUnsigned: Get<bigint> = () => BigInt.asUintN(64, getBigSigned());

/** The bytes that follow a length's slot. */
const contents = (length: number) => octets.subarray((at.slot + 1) * 8, (at.slot + 1) * 8 + length);
const skipContents = <Value>(capacity: number, value?: Value) => skip(Math.ceil(capacity / 8), value);

export function putBytes(value: unknown, capacity: number): void {
  at.slot++;
  if (value !== undefined && !(value instanceof Uint8Array && value.length === capacity)) fail();
  numbers[at.slot] = value?.length ?? 0;
  contents(capacity).set(value ?? []);
  skipContents(capacity);
}

export const getBytes = (capacity: number): Uint8Array => skipContents(capacity, contents(getNumber()).slice());

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function putText(value: unknown = "", capacity: number): void {
  at.slot++;
  if (typeof value !== "string" || value.includes("\0")) fail();
  const { read, written } = utf8Encoder.encodeInto(value, contents(capacity));
  numbers[at.slot] = read === value.length ? written : fail();
  skipContents(capacity);
}

export function getText(capacity: number): string {
  const bytes = getBytes(capacity);
  const text = utf8Decoder.decode(bytes);
  // The kernel cuts a long name to fit its field, even in the middle of a character.
  return bytes.length >= capacity - 1 && text.endsWith("\ufffd") ? text.slice(0, -1) : text;
}

export function putArray(value: unknown = [], length: number, put: Put): void {
  at.slot++;
  if (!Array.isArray(value) || value.length > length) fail();
  for (let index = 0; index < length; index++) put(value[index]);
}

export function getArray<Item>(length: number, get: Get<Item>): Item[] {
  at.slot++;
  return Array.from({ length }, get);
}

/** Records which arm of a union is given, or -1 for none, and refuses a second. No union has more than three. */
export function putArm(first: unknown, second?: unknown, third?: unknown): void {
  const given = (first === undefined ? 0 : 1) + (second === undefined ? 0 : 2) + (third === undefined ? 0 : 4);
  numbers[++at.slot] = given & (given - 1) ? fail() : 31 - Math.clz32(given);
}
