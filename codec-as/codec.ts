import { ABIS, type Abi } from "./abi.ts";
import { CodecError, explainFault, showValue } from "./errors.ts";
import { type IoctlStructs, type Structs, transcoders } from "./generated/structs.ts";
import { embedded } from "./generated/wasm.ts";
import { readLayouts, type TypeLayout, visibleMembers } from "./layout.ts";
import { bindSlots, rewind, SlotFault } from "./slots.ts";
import { type CodecExports, instantiate } from "./wasm.ts";

/** What `encode` takes. A field that is left out is zero, as after `memset`. */
export type Init<Value> = Value extends bigint
  ? bigint | number
  : Value extends number | string | Uint8Array
    ? Value
    : Value extends (infer Item)[]
      ? Init<Item>[]
      : { [Key in keyof Value]?: Init<Value[Key]> };

/** Converts one struct between a plain object and its bytes. */
export interface StructCodec<Value> {
  readonly size: number;
  /** Writes every byte of `into`, which must be `size` long, or of a new array. A refused value leaves it as it was. */
  encode(value: Init<Value>, into?: Uint8Array): Uint8Array;
  /** Reads a struct from exactly `size` bytes. */
  decode(bytes: Uint8Array): Value;
  /** A field's position in bytes. */
  offsetOf(field: keyof Value & string): number;
}

export type IoctlName = keyof IoctlStructs;
export type IoctlArgument<Name extends IoctlName> = Structs[IoctlStructs[Name]];

/** The codec of an ioctl's struct, with the ioctl's request number. */
export interface IoctlCodec<Value> extends StructCodec<Value> {
  readonly request: number;
}

/** The structs and ioctls of one ABI. */
export interface Codec {
  readonly abi: Abi;
  readonly structs: { readonly [Name in keyof Structs]: StructCodec<Structs[Name]> };
  readonly ioctls: { readonly [Name in IoctlName]: IoctlCodec<IoctlArgument<Name>> };
}

function structCodec(wasm: CodecExports, abi: number, type: TypeLayout): StructCodec<Record<string, unknown>> {
  const { name, size, address } = type;
  const [put, get] = transcoders[name as keyof Structs];
  const { encode, decode } = wasm;
  const area = new Uint8Array(wasm.memory.buffer, wasm.structArea.value, size);

  function checkLength(bytes: Uint8Array): void {
    if (bytes instanceof Uint8Array && bytes.length === size) return;
    throw new CodecError(name, `is a Uint8Array of ${size} bytes on ${ABIS[abi]}, not ${showValue(bytes)}`);
  }

  return {
    size,
    encode(value, into) {
      try {
        rewind();
        put(value);
        const slot = encode(address, abi);
        if (slot >= 0) throw new SlotFault(slot);
      } catch (error) {
        throw error instanceof SlotFault ? explainFault(type, value, name, error) : error;
      }
      if (into === undefined) return area.slice();
      checkLength(into);
      into.set(area);
      return into;
    },
    decode(bytes) {
      checkLength(bytes);
      area.set(bytes);
      decode(address, abi);
      rewind();
      return get() as object as Record<string, unknown>;
    },
    offsetOf(field) {
      const member = visibleMembers(type).find((candidate) => candidate.name === field);
      if (!member) throw new CodecError(`${name}.${field}`, "is not a field");
      return member.offset;
    },
  };
}

type Tables = Pick<Codec, "structs" | "ioctls">;

function buildTables(wasm: CodecExports, abi: number): Tables {
  const layouts = readLayouts(wasm, abi);
  const structs = Object.fromEntries(layouts.structs.map((type) => [type.name, structCodec(wasm, abi, type)]));
  const ioctls = Object.fromEntries(
    layouts.ioctls.map(({ name, struct, request }) => [name, { ...structs[struct], request }]),
  );
  // The generated types and these tables come from the same declarations.
  return { structs, ioctls } as object as Tables;
}

let started: Promise<CodecExports> | undefined;
const codecs = new Map<Abi, Codec>();

/** @internal The one instance that all ABIs share. */
export function startModule(): Promise<CodecExports> {
  started ??= instantiate<CodecExports>(embedded).then((wasm) => {
    bindSlots(wasm);
    return wasm;
  });
  return started;
}

/** Loads the WebAssembly module, and returns the codec for an ABI. */
export async function loadCodec(abi: Abi = "lp64"): Promise<Codec> {
  const index = ABIS.indexOf(abi);
  if (index < 0) throw new CodecError("abi", `must be one of ${ABIS.join(", ")}, not ${showValue(abi)}`);
  const wasm = await startModule();
  let codec = codecs.get(abi);
  if (!codec) {
    // The tables are built on first use, since most clients never encode a struct.
    let tables: Tables | undefined;
    codec = {
      abi,
      get structs() {
        tables ??= buildTables(wasm, index);
        return tables.structs;
      },
      get ioctls() {
        tables ??= buildTables(wasm, index);
        return tables.ioctls;
      },
    };
    codecs.set(abi, codec);
  }
  return codec;
}
