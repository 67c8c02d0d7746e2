// The order is that of ABIS in ../abi.ts.
export const ABI_COUNT = 5;

/** One number for each ABI. */
export type PerAbi = StaticArray<i32>;

export function perAbi(lp64: i32, arm32: i32, arm32Time64: i32, i386: i32, i386Time64: i32): PerAbi {
  const values = new StaticArray<i32>(ABI_COUNT);
  values[0] = lp64;
  values[1] = arm32;
  values[2] = arm32Time64;
  values[3] = i386;
  values[4] = i386Time64;
  return values;
}

export function onEveryAbi(value: i32): PerAbi {
  return perAbi(value, value, value, value, value);
}

export const LONG_BYTES = perAbi(8, 4, 4, 4, 4);
export const TIME_BYTES = perAbi(8, 4, 8, 4, 8);
/** With 64-bit time, a 32-bit timespec pads tv_nsec to the kernel's 64 bits. */
export const NANOSECOND_PADDING = perAbi(0, 0, 4, 0, 4);
/** i386 aligns 64-bit members to 4 bytes; ARM's EABI aligns them to 8. */
export const WIDEST_ALIGNMENT = perAbi(8, 8, 8, 4, 4);
