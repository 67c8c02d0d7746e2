// An EDID is whole blocks, each of which sums to zero. Settings and files spell it in hexadecimal.
import { invalid, quote } from "../errors.ts";

export const EDID_BLOCK = 128;
/** The kernel's limit. */
export const EDID_BLOCKS = 256;

export const hexOf = (bytes: Uint8Array, separator = ""): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator);

export function blocksOf(edid: Uint8Array, size = EDID_BLOCK): Uint8Array[] {
  return Array.from({ length: Math.ceil(edid.length / size) }, (_, at) => edid.subarray(at * size, (at + 1) * size));
}

export const checksumOf = (block: Uint8Array): number => -block.subarray(0, -1).reduce((sum, x) => sum + x, 0) & 255;

/** Pairs of digits, with any spaces, commas and 0x between them. */
export function bytesFromHex(text: string): Uint8Array {
  const digits = text.split(/\r\n?|\n/).flatMap((line, index) =>
    (line.match(/[^\s,]+/g) ?? []).map((word) => {
      const pairs = word.replace(/^0x/i, "");
      if (pairs.length % 2 === 0 && !/[^\da-f]/i.test(pairs)) return pairs;
      throw invalid(`Line ${index + 1} of the EDID has ${quote(word)}, which is not bytes in hexadecimal.`);
    }),
  );
  return Uint8Array.from(digits.join("").match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** Validates an EDID, since drivers need not, and a source silently ignores a damaged one. Empty means no EDID. */
export function parseEdid(given: string | Uint8Array): Uint8Array {
  const edid = typeof given === "string" ? bytesFromHex(given) : given;
  if (edid.length % EDID_BLOCK || edid.length > EDID_BLOCK * EDID_BLOCKS)
    throw invalid(`An EDID is up to ${EDID_BLOCKS} blocks of ${EDID_BLOCK} bytes, and this has ${edid.length} bytes.`);
  for (const [index, block] of blocksOf(edid).entries()) {
    if (block.at(-1) === checksumOf(block)) continue;
    throw invalid(`Block ${index} of the EDID has a wrong checksum: it should be 0x${checksumOf(block).toString(16)}.`);
  }
  return edid;
}
