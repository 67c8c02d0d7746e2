// Inner loops only: ../../pictures decides what runs on which rows.
export { readScan, useTable } from "./jpeg-read";
export { beginScan, endScan, writeUnits } from "./jpeg-write";
export { demosaic, halve, halveDown, mix, pickBits, pickBytes } from "./rows";

/** JavaScript owns the memory from here on. */
export const freeMemory = heap.alloc(0);
