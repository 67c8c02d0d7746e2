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
    const ask = (question: number) => wasm.askType(address, abi, question);
    const members: MemberLayout[] = [];
    for (let member = ask(4); member; member = wasm.askMember(member, abi, 4)) {
      const of = (question: number) => wasm.askMember(member, abi, question);
      members.push({ name: text(of(0)), type: readType(of(1)), offset: of(2), slot: of(3), slots: of(5) });
    }
    const kind = KINDS[ask(1)] as TypeLayout["kind"];
    return { address, name: text(ask(0)), kind, size: ask(2), length: ask(3), tagged: ask(5) !== 0, members };
  }

  function readIoctl(address: number) {
    const ask = (question: number) => wasm.askIoctl(address, abi, question);
    const name = text(ask(0));
    return {
      name: name.includes("IOC_") ? name : `VIDIOC_${name}`,
      struct: text(wasm.askType(ask(1), abi, 0)),
      request: ask(2) >>> 0,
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
