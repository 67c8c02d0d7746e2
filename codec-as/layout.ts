import type { CodecExports } from "./wasm.ts";

const KINDS = ["unsigned", "signed", "bigUnsigned", "bigSigned", "text", "bytes", "array", "struct", "union"] as const;

export interface TypeLayout {
  address: number;
  /** The C name of a struct; empty for other kinds. */
  name: string;
  kind: (typeof KINDS)[number];
  size: number;
  /** The elements of an array, or the capacity of text and bytes. */
  length: number;
  tagged: boolean;
  members: MemberLayout[];
}

export interface MemberLayout {
  name: string;
  type: TypeLayout;
  offset: number;
  slot: number;
  slots: number;
}

export interface Layouts {
  structs: TypeLayout[];
  ioctls: { name: string; struct: string; request: number }[];
}

/** Reads the declarations back out of the module, laid out for one ABI. */
export function readLayouts(wasm: CodecExports, abi: number): Layouts {
  const text = (address: number) =>
    String.fromCharCode(...new Uint16Array(wasm.memory.buffer, address, wasm.textLength(address)));

  function readType(address: number): TypeLayout {
    const read = (property: number) => wasm.typeProperty(address, abi, property);
    const members: MemberLayout[] = [];
    for (let member = read(4); member; member = wasm.memberProperty(member, abi, 4)) {
      const of = (property: number) => wasm.memberProperty(member, abi, property);
      members.push({ name: text(of(0)), type: readType(of(1)), offset: of(2), slot: of(3), slots: of(5) });
    }
    const kind = KINDS[read(1)] as TypeLayout["kind"];
    return { address, name: text(read(0)), kind, size: read(2), length: read(3), tagged: read(5) !== 0, members };
  }

  function readIoctl(address: number) {
    const read = (property: number) => wasm.ioctlProperty(address, abi, property);
    const name = text(read(0));
    return {
      name: name.includes("IOC_") ? name : `VIDIOC_${name}`,
      struct: text(wasm.typeProperty(read(1), abi, 0)),
      request: read(2) >>> 0,
    };
  }

  function list<Item>(before: (address: number) => number, read: (address: number) => Item): Item[] {
    const items: Item[] = [];
    for (let address = before(0); address; address = before(address)) items.unshift(read(address));
    return items;
  }

  return { structs: list(wasm.structBefore, readType), ioctls: list(wasm.ioctlBefore, readIoctl) };
}

/** A struct's members as JavaScript sees them: a union's arms stand in the union's place. */
export function visibleMembers(type: TypeLayout): MemberLayout[] {
  return type.members.flatMap((member) =>
    member.type.kind === "union"
      ? member.type.members.map((arm) => ({ ...arm, offset: member.offset, slot: member.slot + arm.slot }))
      : member,
  );
}
