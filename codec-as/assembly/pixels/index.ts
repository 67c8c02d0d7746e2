// Inner loops only: ../../pictures decides what runs on which rows.
export { useTable } from "./huffman";
export { readScan } from "./jpeg-read";
export { beginScan, endScan, writeRecorded, writeUnits } from "./jpeg-write";
export { demosaic, gather, halve, halveDown, mix, pickBits, pickBytes } from "./rows";

/** JavaScript owns the memory from here on. */
export const freeMemory = heap.alloc(0);
