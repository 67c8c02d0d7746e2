import "./structs/device";
import "./structs/parm";
import "./structs/format";
import "./structs/selection";
import "./structs/source";
import "./structs/control";
import "./structs/event";
import "./structs/buffer";
import "./structs/subdevice";
import "./structs/media";
import "./structs/uvc";
import { Ioctl, lastIoctl, lastStruct, Struct } from "./declare";
import { decodeValue, encodeValue } from "./transcode";
import { Member, Type } from "./type";

function largest(measure: (type: Type) => i32, type: Struct | null = lastStruct): i32 {
  return type ? max(measure(type), largest(measure, type.earlier)) : 0;
}

// All allocation happens here, at start-up, so memory never grows and JavaScript's views of it stay valid.
export const slotCount = largest((type) => type.slots);
export const slotArea = heap.alloc(slotCount * 8);
// LP64 has the widest members.
export const structArea = heap.alloc(largest((type) => type.size[0]));

/** Slots to struct bytes. Returns -1, or the slot whose value does not fit. */
export function encode(type: Type, abi: i32): i32 {
  memory.fill(structArea, 0, type.size[abi]);
  const fault = encodeValue(type, abi, slotArea, structArea, structArea);
  return fault ? i32(fault - slotArea) / 8 : -1;
}

/** Struct bytes to slots. */
export function decode(type: Type, abi: i32): void {
  decodeValue(type, abi, slotArea, structArea, structArea);
}

// Reflection, for generating the TypeScript bindings and naming a field in an error. 0 starts and ends a list.

export function structBefore(type: Struct | null): Struct | null {
  return type ? type.earlier : lastStruct;
}

export function ioctlBefore(call: Ioctl | null): Ioctl | null {
  return call ? call.earlier : lastIoctl;
}

function selectProperty(property: i32, a: usize, b: usize, c: usize, d: usize, e: usize, f: usize = 0): usize {
  return property === 0 ? a : property === 1 ? b : property === 2 ? c : property === 3 ? d : property === 4 ? e : f;
}

/** By `property`: name, kind, size, length, first member, tag member. */
export function typeProperty(type: Type, abi: i32, property: i32): usize {
  const first = changetype<usize>(type.first);
  const tag = changetype<usize>(type.tag);
  return selectProperty(property, changetype<usize>(type.name), type.kind, type.size[abi], type.length, first, tag);
}

/** By `property`: name, type, offset, slot, next member, the type's slot count. */
export function memberProperty(member: Member, abi: i32, property: i32): usize {
  const name = changetype<usize>(member.name);
  const next = changetype<usize>(member.next);
  const type = member.type;
  return selectProperty(property, name, changetype<usize>(type), member.offset[abi], member.slot, next, type.slots);
}

/** By `property`: name, argument type, request number. */
export function ioctlProperty(call: Ioctl, abi: i32, property: i32): usize {
  return selectProperty(
    property,
    changetype<usize>(call.name),
    changetype<usize>(call.argument),
    call.request(abi),
    0,
    0,
  );
}

export function textLength(value: string): i32 {
  return value.length;
}
