const [START, END, HUFFMAN_TABLES, START_OF_SCAN] = [0xd8, 0xd9, 0xc4, 0xda];
const END_MARKER = Buffer.from([0xff, END]);

/** The four tables of ITU-T T.81, annex K.3, as one segment. Motion JPEG implies them; Safari needs them spelt out. */
const STANDARD_TABLES = Buffer.from(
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
  "hex",
);

export interface Repaired {
  jpeg: Uint8Array;
  /** Whether the frame had its end marker. Without one it is either cut short, or from a camera that never sends it. */
  ended: boolean;
}

/** A camera's frame as a file that every browser shows; undefined if it is no JPEG. */
export function repairJpeg(bytes: Uint8Array): Repaired | undefined {
  const frame = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (frame[0] !== 0xff || frame[1] !== START) return undefined;
  let hasTables = false;
  let at = 2;
  while (frame[at + 1] !== START_OF_SCAN) {
    if (frame[at] !== 0xff || at + 4 > frame.length) return undefined;
    hasTables ||= frame[at + 1] === HUFFMAN_TABLES;
    // A marker may be padded with more 0xff.
    at += frame[at + 1] === 0xff ? 1 : 2 + frame.readUInt16BE(at + 2);
  }
  if (frame[at] !== 0xff) return undefined;
  const end = frame.lastIndexOf(END_MARKER);
  const ended = end > at;
  if (hasTables && ended) return { jpeg: frame.subarray(0, end + END_MARKER.length), ended };
  const parts = [
    frame.subarray(0, at),
    ...(hasTables ? [] : [STANDARD_TABLES]),
    frame.subarray(at, ended ? end : undefined),
    END_MARKER,
  ];
  return { jpeg: Buffer.concat(parts), ended };
}
