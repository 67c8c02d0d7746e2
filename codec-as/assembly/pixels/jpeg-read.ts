// Reads the scan of a baseline JPEG, with or without producing pixels. The input is untrusted.
import { lookUp, peek, stoppedAt, tableAt, unstuff, valueAfter } from "./huffman";
import { addPattern, beginBlock, endBlock } from "./patterns";

/** A plan has these 32-bit fields for each block of a unit. ../../pictures/jpeg-reader.ts writes them. */
const COMPONENT = 0;
const DC_TABLE = 4;
const AC_TABLE = 8;
/** The rest is zero if no pixels are wanted. The steps and the patterns are in zigzag order. */
const STEPS = 12;
const PATTERNS = 16;
const WIDTH = 20;
const PATTERN_BYTES = 24;
/** Where the block of the first unit goes, and how far on those of the next unit and of the next row of units go. */
const TARGET = 28;
const UNIT_STRIDE = 32;
const ROW_STRIDE = 36;
const PITCH = 40;
const BLOCK_BYTES = 44;

const SIXTEEN_ZEROS = 0xf0;
const FAILED = i32.MAX_VALUE;

const lastValues = memory.data(4 * 4, 4);

/** Returns the position after the block's AC coefficients, or FAILED. */
function readCoefficients(block: usize, top: usize, position: i32, isPainted: bool): i32 {
  const table = tableAt(load<i32>(block, AC_TABLE));
  const steps = load<usize>(block, STEPS);
  const patterns = load<usize>(block, PATTERNS);
  const bytes = load<i32>(block, PATTERN_BYTES);
  // Enough bits for the next code are left over from the last, so its lookup need not wait for the load.
  let ahead = peek(top, position);
  for (let place = 1; place < 64; place++) {
    const entry = inline.always(lookUp(table, ahead));
    const bits = peek(top, position);
    ahead = bits << u64(entry);
    position += entry & 255;
    if (!(entry & 0xf00) && entry >> 8 !== SIXTEEN_ZEROS) return entry ? position : FAILED;
    place += entry >> 12;
    if (place > 63) return FAILED;
    if (!isPainted) continue;
    const coefficient = inline.always(valueAfter(entry, bits)) * load<u16>(steps + 2 * place);
    inline.always(addPattern(patterns + place * bytes, coefficient, bytes));
  }
  return position;
}

/** Returns the position after the block, or FAILED. */
function readBlock(block: usize, top: usize, position: i32, sums: usize, column: i32, row: i32): i32 {
  const bits = peek(top, position);
  const entry = inline.always(lookUp(tableAt(load<i32>(block, DC_TABLE)), bits));
  if (!entry || entry >> 12) return FAILED;
  position += entry & 255;
  const slot = 4 * load<i32>(block, COMPONENT);
  const dc = load<i32>(lastValues + slot) + inline.always(valueAfter(entry, bits));
  store<i32>(lastValues + slot, dc);
  store<i32>(sums + slot, load<i32>(sums + slot) + dc);
  const bytes = load<i32>(block, PATTERN_BYTES);
  if (!bytes) return inline.always(readCoefficients(block, top, position, false));
  const level = dc * load<u16>(load<usize>(block, STEPS));
  const to = load<usize>(block, TARGET) + column * load<i32>(block, UNIT_STRIDE) + row * load<i32>(block, ROW_STRIDE);
  // A block that becomes one sample is its DC value.
  if (bytes === 2) {
    store<u8>(to, max(0, min(255, (level + 8 * 128 + 4) >> 3)));
    return inline.always(readCoefficients(block, top, position, false));
  }
  beginBlock(level, bytes);
  position = inline.always(readCoefficients(block, top, position, true));
  endBlock(to, load<i32>(block, PITCH), load<i32>(block, WIDTH), bytes);
  return position;
}

/** Where the data goes on after the next marker, or 0 if that is no restart. */
function afterRestartMarker(at: usize, end: usize): usize {
  for (; at + 1 < end; at++) {
    const kind = load<u8>(at, 1);
    if (load<u8>(at) === 0xff && kind !== 0 && kind !== 0xff) return (kind & 0xf8) === 0xd0 ? at + 2 : 0;
  }
  return 0;
}

/**
 * Returns how many of the units are there, and adds each component's DC values to `sums`.
 * @param top The end of room for a copy of the scan, and for the 256 bytes that a block may read beyond it.
 */
export function readScan(
  from: usize,
  end: usize,
  top: usize,
  columns: i32,
  rows: i32,
  restartInterval: i32,
  plan: usize,
  blocks: i32,
  sums: usize,
): i32 {
  let position = 0;
  let length = 0;
  let nextRestart = 0;
  for (let row = 0, unit = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, unit++) {
      if (unit === nextRestart) {
        if (unit) from = afterRestartMarker(stoppedAt, end);
        if (!from) return unit;
        length = unstuff(from, end, top);
        position = 0;
        nextRestart += restartInterval;
        store<u64>(lastValues, 0);
        store<u64>(lastValues, 0, 8);
      }
      for (let block = plan; block < plan + blocks * BLOCK_BYTES; block += BLOCK_BYTES) {
        position = readBlock(block, top, position, sums, column, row);
        if (position > length) return unit;
      }
    }
  }
  return columns * rows;
}
