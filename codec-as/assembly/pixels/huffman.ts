// The bits and the Huffman codes of a JPEG's scan. The input is untrusted.

const TABLES = 8;
const LOOKUP_BITS = 11;
const LOOKUP_BYTES = 2 << LOOKUP_BITS;
/** After a lookup table: where its definition is, and the first code and symbol that are too long for it. */
const DEFINITION = LOOKUP_BYTES;
const LONG_CODE = LOOKUP_BYTES + 4;
const LONG_SYMBOL = LOOKUP_BYTES + 8;
const TABLE_BYTES = LOOKUP_BYTES + 12;
/** For each Huffman table and prefix of the input, what `lookUp` returns, or 0 if the code is longer. */
const tables = memory.data(TABLES * TABLE_BYTES, 4);

export function tableAt(number: i32): usize {
  return tables + number * TABLE_BYTES;
}

function entryOf(length: i32, symbol: i32): i32 {
  return (symbol << 8) | (length + (symbol & 15));
}

/** @param definition Sixteen counts, with the symbols after them. */
export function useTable(number: i32, definition: usize): void {
  const table = tableAt(number);
  memory.fill(table, 0, LOOKUP_BYTES);
  let filled = 0;
  let symbol = definition + 16;
  for (let length = 1; length <= LOOKUP_BITS; length++) {
    for (let count: i32 = load<u8>(definition + length - 1); count; count--, symbol++) {
      const end = min(filled + (1 << (LOOKUP_BITS - length)), 1 << LOOKUP_BITS);
      for (; filled < end; filled++) store<u16>(table + 2 * filled, entryOf(length, load<u8>(symbol)));
    }
  }
  store<usize>(table, definition, DEFINITION);
  store<u32>(table, filled << 1, LONG_CODE);
  store<usize>(table, symbol, LONG_SYMBOL);
}

/**
 * Decodes the code at the top of `bits`. The result's high byte is the symbol, and its low byte is the length of the
 * code together with the value that follows it. It is 0 if no code fits.
 */
export function lookUp(table: usize, bits: u64): i32 {
  const entry: i32 = load<u16>(table + 2 * usize(bits >> (64 - LOOKUP_BITS)));
  if (entry) return entry;
  let firstCode = load<u32>(table, LONG_CODE);
  let symbols = load<usize>(table, LONG_SYMBOL);
  for (let length = LOOKUP_BITS + 1; length <= 16; length++) {
    const count: u32 = load<u8>(load<usize>(table, DEFINITION) + length - 1);
    const index = u32(bits >> u64(64 - length)) - firstCode;
    if (index < count) return entryOf(length, load<u8>(symbols + index));
    symbols += count;
    firstCode = (firstCode + count) << 1;
  }
  return 0;
}

/** The signed value that follows the code at the top of `bits`. */
export function valueAfter(entry: i32, bits: u64): i32 {
  const mask = (1 << ((entry >> 8) & 15)) - 1;
  const raw = i32(rotl<u64>(bits, entry)) & mask;
  return raw - (mask & ((raw + raw - mask) >> 31));
}

/** At least 57 bits from `position` on, of the data that `unstuff` has put below `top`. */
export function peek(top: usize, position: i32): u64 {
  return load<u64>(top - 8 - (position >>> 3)) << u64(position & 7);
}

/** Where `unstuff` stopped: at a marker, or at the end. */
export let stoppedAt: usize = 0;

/**
 * Copies the data up to the next marker without its stuffed zeros, and returns the number of bits. The copy runs
 * downwards from `top`, so that a little-endian load finds the bits in their order.
 */
export function unstuff(from: usize, end: usize, top: usize): i32 {
  let to = top;
  while (from < end) {
    if (ASC_FEATURE_SIMD && from + 16 < end) {
      const bytes = v128.load(from);
      v128.store(to - 16, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
      const plain = ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 0x10000);
      from += plain;
      to -= plain;
      if (plain === 16) continue;
    }
    const byte = load<u8>(from);
    if (byte === 0xff && (from + 1 === end || load<u8>(from, 1) !== 0)) break;
    store<u8>(--to, byte);
    from += byte === 0xff ? 2 : 1;
  }
  stoppedAt = from;
  return i32(top - to) << 3;
}
