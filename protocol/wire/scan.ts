import { V4l2Error } from "../errors.ts";
import { LIMITS } from "../limits.ts";

const malformed = (problem: string) => new V4l2Error("BAD_MESSAGE", `The message is not plain msgpack: ${problem}.`);

/**
 * Checks that the bytes are one plain msgpack value within the limits, before the decoder allocates anything.
 * It also keeps msgpackr's extensions (records, references, errors) out of reach of the peer.
 */
export function scan(bytes: Uint8Array, maxValues: number): void {
  let position = 0;
  let values = 0;

  function length(width: number): number {
    let sum = 0;
    for (let left = width; left > 0; left--) sum = sum * 256 + (bytes[position++] ?? 0);
    return sum;
  }

  function skip(count: number): void {
    position += count;
  }

  function contents(count: number, isMap: boolean, depth: number): void {
    if (count > bytes.length - position) throw malformed("it declares more items than it holds");
    values += count;
    if (depth >= LIMITS.nesting) throw new V4l2Error("LIMIT", `A message may nest ${LIMITS.nesting} levels at most.`);
    if (values > maxValues) throw new V4l2Error("LIMIT", `A message may hold ${maxValues} values at most.`);
    for (let index = 0; index < count; index++) value(depth + 1, isMap && index % 2 === 0);
  }

  function value(depth: number, isKey: boolean): void {
    const head = bytes[position++];
    if (head === undefined) throw malformed("it ends early");
    if (head >= 0xa0 && head < 0xc0) skip(head - 0xa0);
    else if (head >= 0xd9 && head <= 0xdb) skip(length(1 << (head - 0xd9)));
    else if (isKey) throw malformed("a map key is not a string");
    else if (head < 0x80 || head >= 0xe0 || head === 0xc0 || head === 0xc2 || head === 0xc3) return;
    else if (head < 0x90) contents((head - 0x80) * 2, true, depth);
    else if (head < 0xa0) contents(head - 0x90, false, depth);
    else if (head >= 0xc4 && head <= 0xc6) skip(length(1 << (head - 0xc4)));
    else if (head >= 0xca && head <= 0xd3) skip(1 << (head & 3));
    else if (head >= 0xde) contents(length(2 << (head & 1)) * 2, true, depth);
    else if (head >= 0xdc) contents(length(2 << (head & 1)), false, depth);
    else throw malformed("it uses an extension type");
  }

  value(0, false);
  if (position !== bytes.length) throw malformed(position > bytes.length ? "it ends early" : "bytes follow its end");
}
