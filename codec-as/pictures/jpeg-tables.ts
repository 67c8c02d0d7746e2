// The tables of ITU-T T.81, annex K.

export const fromHex = (hex: string): Uint8Array =>
  Uint8Array.from(hex.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));

/** The four Huffman tables, as one segment. Motion JPEG implies them; Safari needs them spelt out. */
export const STANDARD_TABLES = fromHex(
  [
    "ffc401a2",
    "0000010501010101010100000000000000000102030405060708090a0b",
    "100002010303020403050504040000017d01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282090a",
    "161718191a25262728292a3435363738393a434445464748494a535455565758595a636465666768696a737475767778797a838485868788",
    "898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2e3e4e5e6e7e8e9",
    "eaf1f2f3f4f5f6f7f8f9fa",
    "0100030101010101010101010000000000000102030405060708090a0b",
    "1100020102040403040705040400010277000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a1624",
    "34e125f11718191a262728292a35363738393a434445464748494a535455565758595a636465666768696a737475767778797a8283848586",
    "8788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae2e3e4e5e6e7e8",
    "e9eaf2f3f4f5f6f7f8f9fa",
  ].join(""),
);

/** The quantiser's steps for luma and for chroma at quality 50, row by row. */
export const STANDARD_STEPS = [
  "100b0a101828333d0c0c0e131a3a3c370e0d1018283945380e11161d3357503e" +
    "12162538446d674d182337405168715c31404e5767797865485c5f6270646763",
  `1112182f6363636312151a4263636363181a3863636363632f42${"63".repeat(38)}`,
].map(fromHex);

const diagonalOf = (index: number) => (index >> 3) + (index & 7);

/** For each place of the zigzag, its index in a block that is stored row by row. */
export const ZIGZAG = Array.from({ length: 64 }, (_, index) => index).sort(
  (a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) & 1 ? a - b : b - a),
);

/** Where each table of a segment has its sixteen counts, which its symbols follow. AC tables are numbered from 4. */
export function* huffmanTables(bytes: Uint8Array, start: number, end: number): Generator<[table: number, at: number]> {
  for (let at = start; at + 17 <= end; ) {
    const name = bytes[at] ?? 0;
    const next = bytes.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, at + 17);
    if (next <= end) yield [(name & 3) + (name & 16 ? 4 : 0), at + 1];
    at = next;
  }
}
