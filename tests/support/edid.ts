/** A base block with nothing in it, and an extension that has one data block of each kind that --info-edid shows. */
export function sampleEdid(serial = 1) {
  const base = [0, 255, 255, 255, 255, 255, 255, 0, 0x31, 0xd8, 0, 0, serial, 0, 0, 0, 0, 0, 1, 3];
  const dataBlocks = [
    [0x83, 0x55, 0xa6, 0x09],
    [0x68, 0x03, 0x0c, 0x00, 0x00, 0x00, 0x58, 0x21, 0x0a],
    [0x67, 0xd8, 0x5d, 0xc4, 0x01, 0x78, 0x80, 0x00],
    [0xe2, 0x00, 0x5c],
    [0xe3, 0x05, 0x4d, 0x81],
    [0xe3, 0x06, 0x0a, 0x00],
  ].flat();
  const edid = Buffer.alloc(256);
  edid.set(base);
  edid[126] = 1;
  edid.set([2, 3, 4 + dataBlocks.length, 0xd0, ...dataBlocks], 128);
  for (const end of [127, 255]) edid[end] = -edid.subarray(end - 127, end).reduce((sum, byte) => sum + byte, 0);
  return edid;
}
