/** The C ABIs that the codec lays structs out for. `arm32` and `i386` have a 32-bit `time_t`. */
export const ABIS = ["lp64", "arm32", "arm32-time64", "i386", "i386-time64"] as const;

export type Abi = (typeof ABIS)[number];
