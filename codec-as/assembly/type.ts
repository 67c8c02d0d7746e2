import { ABI_COUNT, LONG_BYTES, onEveryAbi, PerAbi, TIME_BYTES, WIDEST_ALIGNMENT } from "./abi";

// The order is that of KINDS in ../layout.ts.
export const enum Kind {
  Unsigned,
  Signed,
  BigUnsigned,
  BigSigned,
  Text,
  Bytes,
  Array,
  Struct,
  Union,
}

export class Member {
  offset: PerAbi = onEveryAbi(0);
  /** The next member of the same struct or union. */
  next: Member | null = null;
  /** For a union's arm: a bit for each tag value that selects it. */
  tags: u32 = 0;

  constructor(
    public name: string,
    public type: Type,
    public slot: i32,
  ) {}
}

/**
 * A C type, laid out for every ABI. Values reach JavaScript through 8-byte slots, which are the same for all ABIs:
 * one for the value (a length for text and bytes, the arm for a union), then those of its contents.
 */
export class Type {
  name: string = "";
  size: PerAbi = onEveryAbi(0);
  alignment: PerAbi = onEveryAbi(1);
  slots: i32 = 1;
  /** An array has a single member, its element. */
  first: Member | null = null;
  length: i32 = 0;
  /** For a tagged union: the member of the enclosing struct that selects the arm. */
  tag: Member | null = null;

  constructor(public kind: Kind) {}

  append(name: string, type: Type): Member {
    const member = new Member(name, type, this.slots);
    this.slots += type.slots;
    let last = this.first;
    while (last && last.next) last = last.next;
    if (last) last.next = member;
    else this.first = member;
    return member;
  }
}

export function alignUp(offset: i32, alignment: i32): i32 {
  return (offset + alignment - 1) & -alignment;
}

function integer(kind: Kind, size: PerAbi): Type {
  const type = new Type(kind);
  type.size = size;
  for (let abi = 0; abi < ABI_COUNT; abi++) type.alignment[abi] = min(size[abi], WIDEST_ALIGNMENT[abi]);
  return type;
}

export const U8 = integer(Kind.Unsigned, onEveryAbi(1));
export const U16 = integer(Kind.Unsigned, onEveryAbi(2));
export const U32 = integer(Kind.Unsigned, onEveryAbi(4));
export const S32 = integer(Kind.Signed, onEveryAbi(4));
export const U64 = integer(Kind.BigUnsigned, onEveryAbi(8));
export const S64 = integer(Kind.BigSigned, onEveryAbi(8));
export const LONG = integer(Kind.BigSigned, LONG_BYTES);
export const POINTER = integer(Kind.BigUnsigned, LONG_BYTES);
export const TIME = integer(Kind.BigSigned, TIME_BYTES);

function blob(kind: Kind, length: i32): Type {
  const type = new Type(kind);
  type.size = onEveryAbi(length);
  type.length = length;
  type.slots += alignUp(length, 8) / 8;
  return type;
}

/** A NUL-terminated UTF-8 string in a fixed array. */
export function text(length: i32): Type {
  return blob(Kind.Text, length);
}

export function bytes(length: i32): Type {
  return blob(Kind.Bytes, length);
}

export function array(element: Type, length: i32): Type {
  const type = new Type(Kind.Array);
  type.append("", element);
  type.length = length;
  type.slots = 1 + element.slots * length;
  type.alignment = element.alignment;
  for (let abi = 0; abi < ABI_COUNT; abi++) type.size[abi] = element.size[abi] * length;
  return type;
}
