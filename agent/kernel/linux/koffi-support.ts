/** On these processors, koffi crashes with an illegal instruction. `machine` is as `uname -m` prints it. */
export const crashesKoffi = (machine: string): boolean => /^armv[56]/.test(machine);
