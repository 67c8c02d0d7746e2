const SLAB_BYTES = 16_384;

let slab = new ArrayBuffer(0);
let used = 0;

/** Zeroed bytes for something short-lived. They share a buffer, because making one costs more than a struct's encoding. */
export function allocate(length: number): Uint8Array {
  if (length > SLAB_BYTES / 8) return new Uint8Array(length);
  if (used + length > slab.byteLength) [slab, used] = [new ArrayBuffer(SLAB_BYTES), 0];
  const bytes = new Uint8Array(slab, used, length);
  used += length;
  return bytes;
}
