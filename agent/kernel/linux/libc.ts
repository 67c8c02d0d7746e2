import koffi from "koffi";

// koffi never frees a thread's stack and heap. At its own sizes, 2 MB and 1 MB, Linux backs them with huge pages.
// System calls need little of either, and the setting holds for this thread alone.
koffi.config({ sync_stack_size: 256 << 10, sync_heap_size: 64 << 10 });

export const libc = koffi.load(null);

/** A call with 64-bit offsets. On 32-bit glibc only its "64" twin has them; musl has no twin, and needs none. */
export function declareWide(name: string, prototype: (name: string) => string): ReturnType<typeof libc.func> {
  try {
    return libc.func(prototype(`${name}64`));
  } catch {
    return libc.func(prototype(name));
  }
}
