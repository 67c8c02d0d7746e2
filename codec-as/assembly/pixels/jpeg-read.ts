// Walks the Huffman codes of a baseline JPEG's scan without producing pixels. The input is untrusted.

const TABLES = 8;
const LOOKUP_BITS = 9;
/** A lookup table for short codes: for each Huffman table and prefix of the input, the code's length and symbol. */
const lookup = memory.data(TABLES * (2 << LOOKUP_BITS), 2);
/** Where each table's sixteen counts are, with its symbols after them. */
const definitions = memory.data(TABLES * 4, 4);
const lastValues = memory.data(4 * 4, 4);

let input: usize = 0;
let inputEnd: usize = 0;
/** The next bits, from the top. */
let bits: u32 = 0;
let bitCount = 0;
/** How many of the buffered bits are padding from beyond the end of the data. */
let paddingBits = 0;

export function useTable(table: i32, definition: usize): void {
  store<usize>(definitions + 4 * table, definition);
  const entries = lookup + table * (2 << LOOKUP_BITS);
  memory.fill(entries, 0, 2 << LOOKUP_BITS);
  let filled = 0;
  let symbol = definition + 16;
  for (let length = 1; length <= LOOKUP_BITS; length++) {
    for (let count: i32 = load<u8>(definition + length - 1); count; count--, symbol++) {
      const end = min(filled + (1 << (LOOKUP_BITS - length)), 1 << LOOKUP_BITS);
      for (; filled < end; filled++) store<u16>(entries + 2 * filled, (length << 8) | load<u8>(symbol));
    }
  }
}

function refill(): void {
  for (; bitCount <= 24; bitCount += 8) {
    const byte: u32 = load<u8>(input);
    if (input >= inputEnd || (byte === 0xff && load<u8>(input, 1) !== 0)) paddingBits += 8;
    else {
      bits |= byte << (24 - bitCount);
      input += byte === 0xff ? 2 : 1;
    }
  }
}

function take(count: i32): i32 {
  if (bitCount < count) refill();
  const taken = (bits >> 1) >> (31 - count);
  bits <<= count;
  bitCount -= count;
  return taken;
}

/** -1 if no code fits. */
function readSymbol(table: i32): i32 {
  if (bitCount < 16) refill();
  const entry: i32 = load<u16>(lookup + table * (2 << LOOKUP_BITS) + 2 * (bits >> (32 - LOOKUP_BITS)));
  if (entry) {
    take(entry >> 8);
    return entry & 255;
  }
  const definition = load<usize>(definitions + 4 * table);
  let symbols = definition + 16;
  let firstCode: u32 = 0;
  for (let length = 1; length <= 16; length++) {
    const count: u32 = load<u8>(definition + length - 1);
    const index = (bits >> (32 - length)) - firstCode;
    if (index < count) {
      take(length);
      return load<u8>(symbols + index);
    }
    symbols += count;
    firstCode = (firstCode + count) << 1;
  }
  return -1;
}

function readBlock(component: i32, dcTable: i32, acTable: i32, sums: usize): bool {
  const size = readSymbol(dcTable);
  if (size < 0 || size > 15) return false;
  const raw = take(size);
  const value = load<i32>(lastValues + 4 * component) + (raw << 1 < 1 << size && size ? raw + 1 - (1 << size) : raw);
  store<i32>(lastValues + 4 * component, value);
  store<i32>(sums + 4 * component, load<i32>(sums + 4 * component) + value);
  for (let place = 1; place < 64; place++) {
    const symbol = readSymbol(acTable);
    if (symbol < 0) return false;
    if ((symbol & 15) === 0 && symbol !== 0xf0) break;
    place += symbol >> 4;
    take(symbol & 15);
  }
  return bitCount >= paddingBits;
}

function restart(): void {
  bits = bitCount = paddingBits = 0;
  memory.fill(lastValues, 0, 16);
}

/** Moves past the next marker, and says whether that is a restart. */
function passRestartMarker(): bool {
  for (; input + 1 < inputEnd; input++) {
    const kind = load<u8>(input, 1);
    if (load<u8>(input) !== 0xff || kind === 0 || kind === 0xff) continue;
    input += 2;
    return (kind & 0xf8) === 0xd0;
  }
  return false;
}

/**
 * Returns how many of the `units` are there, and adds each component's DC values to `sums`.
 * @param plan Three bytes for each block of a unit: its component, its DC table and its AC table.
 */
export function readScan(
  from: usize,
  end: usize,
  units: i32,
  restartInterval: i32,
  plan: usize,
  blocks: i32,
  sums: usize,
): i32 {
  input = from;
  inputEnd = end;
  restart();
  for (let unit = 0; unit < units; unit++) {
    if (restartInterval && unit && unit % restartInterval === 0) {
      if (!passRestartMarker()) return unit;
      restart();
    }
    for (let step = plan; step < plan + 3 * blocks; step += 3)
      if (!readBlock(load<u8>(step), load<u8>(step, 1), load<u8>(step, 2), sums)) return unit;
  }
  return units;
}
