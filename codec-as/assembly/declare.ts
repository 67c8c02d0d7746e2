import { ABI_COUNT, onEveryAbi, PerAbi } from "./abi";
import { alignUp, Kind, Member, S32, Type, U8, U16, U32 } from "./type";

export class Union extends Type {
  /** An arm that these values of the tag select. */
  when(tags: StaticArray<i32>, name: string, type: Type): Union {
    const arm = this.append(name, type);
    for (let index = 0; index < tags.length; index++) arm.tags |= 1 << tags[index];
    return this.holds(type);
  }

  /** An arm of an untagged union, or the last arm of a tagged one, which takes every other tag. */
  or(name: string, type: Type): Union {
    this.append(name, type);
    return this.holds(type);
  }

  /** Makes room for an arm that the codec does not expose. */
  holds(type: Type): Union {
    for (let abi = 0; abi < ABI_COUNT; abi++) {
      this.alignment[abi] = max(this.alignment[abi], type.alignment[abi]);
      this.size[abi] = alignUp(max(this.size[abi], type.size[abi]), this.alignment[abi]);
    }
    return this;
  }
}

export class Struct extends Type {
  packed: bool = false;
  earlier: Struct | null = null;
  /** Where the last member ends, before tail padding. */
  end: PerAbi = onEveryAbi(0);

  /** Adds members of one type, as in C's `int a, b`. The names are separated by spaces. */
  field(names: string, type: Type): Struct {
    let start = 0;
    for (let end = 0; end <= names.length; end++) {
      if (end < names.length && names.charCodeAt(end) !== 0x20) continue;
      this.place(names.slice(start, end), type);
      start = end + 1;
    }
    return this;
  }

  private place(name: string, type: Type): void {
    const member = this.append(name, type);
    for (let abi = 0; abi < ABI_COUNT; abi++) {
      const alignment = this.packed ? 1 : type.alignment[abi];
      member.offset[abi] = alignUp(this.end[abi], alignment);
      this.alignment[abi] = max(this.alignment[abi], alignment);
      this.endAt(abi, member.offset[abi] + type.size[abi]);
    }
  }

  u8(names: string): Struct {
    return this.field(names, U8);
  }

  u16(names: string): Struct {
    return this.field(names, U16);
  }

  u32(names: string): Struct {
    return this.field(names, U32);
  }

  s32(names: string): Struct {
    return this.field(names, S32);
  }

  /** A union whose arm is selected by the u32 member before it. `name` is empty where C's is anonymous. */
  tagged(name: string, arms: Union): Struct {
    let last = this.first as Member;
    while (last.next) last = last.next as Member;
    arms.tag = last;
    return this.field(name, arms);
  }

  /** Bytes that are written as zeros and never read. */
  reserved(length: i32): Struct {
    return this.padding(onEveryAbi(length));
  }

  padding(length: PerAbi): Struct {
    for (let abi = 0; abi < ABI_COUNT; abi++) this.endAt(abi, this.end[abi] + length[abi]);
    return this;
  }

  private endAt(abi: i32, end: i32): void {
    this.end[abi] = end;
    this.size[abi] = alignUp(end, this.alignment[abi]);
  }
}

export const enum Direction {
  Write = 1,
  Read = 2,
  Both = 3,
}

export class Ioctl {
  constructor(
    public name: string,
    public direction: Direction,
    public letter: i32,
    public sequence: i32,
    public argument: Struct,
    public earlier: Ioctl | null,
  ) {}

  /** asm-generic's _IOC, which x86, ARM, RISC-V and LoongArch share. */
  request(abi: i32): i32 {
    return (this.direction << 30) | (this.argument.size[abi] << 16) | (this.letter << 8) | this.sequence;
  }
}

/** The latest declaration of each kind, from which the earlier ones are linked. */
export let lastStruct: Struct | null = null;
export let lastIoctl: Ioctl | null = null;

export function struct(name: string): Struct {
  const type = new Struct(Kind.Struct);
  type.name = name;
  type.earlier = lastStruct;
  lastStruct = type;
  return type;
}

export function packed(name: string): Struct {
  const type = struct(name);
  type.packed = true;
  return type;
}

export function union(): Union {
  return new Union(Kind.Union);
}

/** Declares an ioctl. For V4L2's own, the letter is V and `name` omits the VIDIOC_ prefix. */
export function ioctl(name: string, direction: Direction, sequence: i32, argument: Struct, letter: string = "V"): void {
  lastIoctl = new Ioctl(name, direction, letter.charCodeAt(0), sequence, argument, lastIoctl);
}
