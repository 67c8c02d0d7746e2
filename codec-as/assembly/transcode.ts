import { Kind, Member, Type, U32 } from "./type";

/** The slot of the first value that did not fit, or 0. */
export type Fault = usize;

const NO_ARM = -1;

// A plain `member = member.next` in a loop header trips the compiler's null analysis.
function after(member: Member | null): Member | null {
  return changetype<Member>(member).next;
}

/** The position of the arm that the tag selects, or NO_ARM. `parent` is the enclosing struct's bytes. */
function selectedArm(union: Type, parent: usize, abi: i32): i32 {
  const tag = load<u32>(parent + changetype<Member>(union.tag).offset[abi]);
  let position = 0;
  for (let arm = union.first; arm; arm = after(arm)) {
    if (arm.tags === 0 || (tag < 32 && (arm.tags >> tag) & 1)) return position;
    position++;
  }
  return NO_ARM;
}

function armAt(union: Type, position: i32): Member {
  let arm = changetype<Member>(union.first);
  while (position--) arm = changetype<Member>(arm.next);
  return arm;
}

function storeInteger(at: usize, size: i32, value: i64): void {
  if (size === 4) store<u32>(at, u32(value));
  else if (size === 1) store<u8>(at, u8(value));
  else if (size === 2) store<u16>(at, u16(value));
  else store<i64>(at, value);
}

function loadInteger(at: usize, size: i32, signed: bool): i64 {
  if (size === 4) return signed ? i64(load<i32>(at)) : i64(load<u32>(at));
  if (size === 2) return i64(load<u16>(at));
  return size === 1 ? i64(load<u8>(at)) : load<i64>(at);
}

function isSigned(kind: Kind): bool {
  return kind === Kind.Signed || kind === Kind.BigSigned;
}

/** Nearly every field is a u32, which is worth a path without a call. */
function encodeU32(slot: usize, at: usize): Fault {
  const given = load<f64>(slot);
  store<u32>(at, u32(given));
  return f64(u32(given)) === given ? 0 : slot;
}

function encodeInteger(type: Type, abi: i32, slot: usize, at: usize): Fault {
  let value: i64;
  if (type.kind <= Kind.Signed) {
    const given = load<f64>(slot);
    value = i64(given);
    if (f64(value) !== given) return slot;
  } else value = load<i64>(slot);
  const size = type.size[abi];
  storeInteger(at, size, value);
  // A value that reads back differently has wrapped.
  return loadInteger(at, size, isSigned(type.kind)) === value ? 0 : slot;
}

function encodeBlob(type: Type, slot: usize, at: usize): Fault {
  const length = load<f64>(slot);
  const fits = type.kind === Kind.Text ? length < type.length : length === 0 || length === type.length;
  if (!fits) return slot;
  memory.copy(at, slot + 8, usize(length));
  return 0;
}

function encodeUnion(type: Type, abi: i32, slot: usize, at: usize, parent: usize): Fault {
  const given = i32(load<f64>(slot));
  if (given === NO_ARM) return 0;
  if (type.tag && given !== selectedArm(type, parent, abi)) return slot;
  const arm = armAt(type, given);
  return encodeValue(arm.type, abi, slot + arm.slot * 8, at, at);
}

/** Writes the slots from `slot` on into the zeroed bytes from `at` on. */
export function encodeValue(type: Type, abi: i32, slot: usize, at: usize, parent: usize): Fault {
  const kind = type.kind;
  if (kind === Kind.Struct) {
    for (let member = type.first; member; member = after(member)) {
      const from = slot + member.slot * 8;
      const to = at + member.offset[abi];
      const fault = member.type === U32 ? encodeU32(from, to) : encodeValue(member.type, abi, from, to, at);
      if (fault) return fault;
    }
    return 0;
  }
  if (kind === Kind.Union) return encodeUnion(type, abi, slot, at, parent);
  if (kind <= Kind.BigSigned) return encodeInteger(type, abi, slot, at);
  if (kind !== Kind.Array) return encodeBlob(type, slot, at);
  const element = changetype<Member>(type.first).type;
  for (let index = 0; index < type.length; index++) {
    const fault = encodeValue(element, abi, slot + 8 + index * element.slots * 8, at + index * element.size[abi], at);
    if (fault) return fault;
  }
  return 0;
}

function decodeInteger(type: Type, abi: i32, slot: usize, at: usize): void {
  const value = loadInteger(at, type.size[abi], isSigned(type.kind));
  if (type.kind <= Kind.Signed) store<f64>(slot, f64(value));
  else store<i64>(slot, value);
}

function decodeBlob(type: Type, slot: usize, at: usize): void {
  let length = type.kind === Kind.Text ? 0 : type.length;
  while (length < type.length && load<u8>(at + length)) length++;
  store<f64>(slot, length);
  memory.copy(slot + 8, at, length);
}

/** Fills the slots from `slot` on. An untagged union yields every arm, since only the caller knows which is live. */
export function decodeValue(type: Type, abi: i32, slot: usize, at: usize, parent: usize): void {
  const kind = type.kind;
  if (type.tag) {
    const position = selectedArm(type, parent, abi);
    store<f64>(slot, position);
    if (position === NO_ARM) return;
    const arm = armAt(type, position);
    decodeValue(arm.type, abi, slot + arm.slot * 8, at, at);
  } else if (kind >= Kind.Struct) {
    for (let member = type.first; member; member = after(member)) {
      const to = slot + member.slot * 8;
      const from = at + member.offset[abi];
      if (member.type === U32) store<f64>(to, load<u32>(from));
      else decodeValue(member.type, abi, to, from, at);
    }
  } else if (kind === Kind.Array) {
    const element = changetype<Member>(type.first).type;
    for (let index = 0; index < type.length; index++) {
      decodeValue(element, abi, slot + 8 + index * element.slots * 8, at + index * element.size[abi], at);
    }
  } else if (kind <= Kind.BigSigned) decodeInteger(type, abi, slot, at);
  else decodeBlob(type, slot, at);
}
