/** The Huffman tables in a JPEG's header, one by one. */
export function huffmanTables(file) {
  const jpeg = Buffer.from(file);
  const tables = [];
  for (let at = 2; jpeg[at + 1] !== 0xda; at += 2 + jpeg.readUInt16BE(at + 2)) {
    for (let table = at + 4; jpeg[at + 1] === 0xc4 && table < at + 2 + jpeg.readUInt16BE(at + 2); ) {
      const length = jpeg.subarray(table + 1, table + 17).reduce((sum, count) => sum + count, 17);
      tables.push(jpeg.subarray(table, table + length).toString("hex"));
      table += length;
    }
  }
  return tables.sort();
}
