import type { TypeLayout } from "./layout.ts";
import { visibleMembers } from "./layout.ts";
import type { Fields, SlotFault } from "./slots.ts";

/** A value or a buffer that does not fit its struct. */
export class CodecError extends Error {
  override readonly name = "CodecError";
  readonly code = "INVALID_ARGUMENT";

  /** @param field The path of the field at fault, such as `v4l2_streamparm.capture.timeperframe.numerator`. */
  constructor(
    readonly field: string,
    problem: string,
  ) {
    super(`${field} ${problem}`);
  }
}

function expectation({ kind, size, length }: TypeLayout): string {
  if (kind === "struct") return "an object";
  if (kind === "array") return `an array of at most ${length} items`;
  if (kind === "bytes") return `a Uint8Array of ${length} bytes`;
  if (kind === "text") return `a string of at most ${length - 1} UTF-8 bytes, with no NUL`;
  const span = 1n << BigInt(size * 8);
  const lowest = kind === "signed" || kind === "bigSigned" ? -span / 2n : 0n;
  return `an integer from ${lowest} to ${lowest + span - 1n}`;
}

export function showValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return `an array of ${value.length} items`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Walks down to the field that owns the faulty slot. */
export function explainFault(type: TypeLayout, value: unknown, path: string, fault: SlotFault, slot = 0): CodecError {
  const offset = fault.slot - slot;
  const member = type.members.filter((candidate) => candidate.slot <= offset).at(-1);
  if (!member) {
    if (fault.unknownKey === undefined) {
      return new CodecError(path, `must be ${expectation(type)}, not ${showValue(value)}`);
    }
    const known = visibleMembers(type).map(({ name }) => name);
    return new CodecError(`${path}.${fault.unknownKey}`, `is not a field; the fields are ${known.join(", ")}`);
  }
  const fields = (value ?? {}) as Fields;
  if (type.kind === "array") {
    const index = Math.floor((offset - 1) / member.slots);
    return explainFault(member.type, fields[index], `${path}[${index}]`, fault, slot + 1 + index * member.slots);
  }
  if (member.type.kind !== "union") {
    return explainFault(member.type, fields[member.name], `${path}.${member.name}`, fault, slot + member.slot);
  }
  if (member.slot < offset) return explainFault(member.type, value, path, fault, slot + member.slot);
  const [arm, second] = member.type.members.filter(({ name }) => fields[name] !== undefined);
  const problem = second
    ? `shares its bytes with ${second.name}; give one`
    : `does not go with type ${fields.type ?? 0}`;
  return new CodecError(`${path}.${arm?.name}`, problem);
}
