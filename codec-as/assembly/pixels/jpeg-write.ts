// The scan of a baseline JPEG in 4:2:0. ../../pictures/jpeg-writer.ts makes the tables.
import { quantise } from "./dct";

/** A component's table: 64 factors, then each symbol's code and length, for DC and for AC. */
const DC_CODES = 128;
const AC_CODES = DC_CODES + 4 * 256;
const TABLE_BYTES = AC_CODES + 4 * 256;
const SIXTEEN_ZEROS = 0xf0;
const END_OF_BLOCK = 0;

const block = memory.data(128, 16);
/** For each byte of a mask in the block's order, the same bits in zigzag order. */
const zigzagBits = memory.data(8 * 256 * 8, 8);

let zigzag: usize = 0;
let tables: usize = 0;
let output: usize = 0;
/** If set, the output is a list of values for `writeRecorded`, and the tables count each symbol's uses. */
let isRecording = false;
let bits: u64 = 0;
let bitCount = 0;
let lastY = 0;
let lastCb = 0;
let lastCr = 0;

function writeByte(byte: u8): void {
  store<u16>(output, byte);
  // A stuffed zero byte distinguishes 0xff in the data from a marker.
  output += byte === 0xff ? 2 : 1;
}

function drain(): void {
  bitCount -= 32;
  const word = u32(bits >> u64(bitCount));
  if ((~word - 0x01010101) & word & 0x80808080) {
    for (let shift = 24; shift >= 0; shift -= 8) writeByte(u8(word >> shift));
    return;
  }
  store<u32>(output, bswap<u32>(word));
  output += 4;
}

function writeCode(entry: u32, size: i32, valueBits: i32): void {
  const length = (entry & 255) + size;
  bits = (bits << u64(length)) | u64(((entry >> 8) << size) | valueBits);
  bitCount += length;
  if (bitCount >= 32) drain();
}

/** Writes the code for a run of zeros and a value, and then the value. */
function writeValue(codes: usize, run: i32, value: i32): void {
  const size = 32 - clz(abs(value));
  const entry = codes + 4 * (run + size);
  const valueBits = (value + (value >> 31)) & ((1 << size) - 1);
  if (isRecording) {
    store<u32>(entry, load<u32>(entry) + 1);
    store<u32>(output, ((entry - tables) << 16) | (size << 12) | valueBits);
    output += 4;
  } else inline.always(writeCode(load<u32>(entry), size, valueBits));
}

/** Returns its DC value. */
function writeBlock(from: usize, pitch: i32, table: usize, last: i32): i32 {
  let used = quantise(from, pitch, table, block) & ~1;
  const dc: i32 = load<i16>(block);
  writeValue(table + DC_CODES, 0, dc - last);
  let left: u64 = 0;
  for (let part = zigzagBits; used; used >>= 8, part += 8 * 256) left |= load<u64>(part + 8 * usize(used & 255));
  let previous = 0;
  for (; left; left &= left - 1) {
    const place = i32(ctz(left));
    let zeros = place - previous - 1;
    for (; zeros > 15; zeros -= 16) writeValue(table + AC_CODES, SIXTEEN_ZEROS, 0);
    writeValue(table + AC_CODES, zeros << 4, load<i16>(block + 2 * usize(load<u8>(zigzag + place))));
    previous = place;
  }
  if (previous < 63) writeValue(table + AC_CODES, END_OF_BLOCK, 0);
  return dc;
}

/**
 * @param order For each place of the zigzag, the coefficient's index in a block. The same for every scan.
 * @param bothTables The table for luma, followed by that for chroma.
 */
export function beginScan(order: usize, bothTables: usize, to: usize, records: bool): void {
  for (let place = 0; place < 64 && !zigzag; place++) {
    const index: i32 = load<u8>(order + place);
    for (let byte = 0; byte < 256; byte++) {
      const at = zigzagBits + 8 * ((index >> 3) * 256 + byte);
      store<u64>(at, load<u64>(at) | (u64((byte >> (index & 7)) & 1) << u64(place)));
    }
  }
  zigzag = order;
  tables = bothTables;
  output = to;
  isRecording = records;
  bitCount = lastY = lastCb = lastCr = 0;
}

/** Writes a row of 16x16 pixel units, and returns the end of the output. */
export function writeUnits(y: usize, pitch: i32, cb: usize, cr: usize, chromaPitch: i32, units: i32): usize {
  for (let unit = 0; unit < units; unit++) {
    for (let quarter = 0; quarter < 4; quarter++)
      lastY = writeBlock(y + 16 * unit + 8 * (quarter & 1) + 8 * (quarter >> 1) * pitch, pitch, tables, lastY);
    lastCb = writeBlock(cb + 8 * unit, chromaPitch, tables + TABLE_BYTES, lastCb);
    lastCr = writeBlock(cr + 8 * unit, chromaPitch, tables + TABLE_BYTES, lastCr);
  }
  return output;
}

/** Writes recorded values with the codes that the tables have now. */
export function writeRecorded(from: usize, end: usize): void {
  for (; from < end; from += 4) {
    const value = load<u32>(from);
    inline.always(writeCode(load<u32>(tables + (value >> 16)), (value >> 12) & 15, value & 0xfff));
  }
}

/** Fills the last byte with ones, and returns the end of the output. */
export function endScan(): usize {
  bits = (bits << 7) | 127;
  for (bitCount += 7; bitCount >= 8; bitCount -= 8) writeByte(u8(bits >> u64(bitCount - 8)));
  return output;
}
