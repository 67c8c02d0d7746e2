import koffi from "koffi";

// koffi never frees a thread's stack and heap. At its own sizes, 2 MB and 1 MB, Linux backs them with huge pages.
// System calls need little of either, and the setting holds for this thread alone.
koffi.config({ sync_stack_size: 256 << 10, sync_heap_size: 64 << 10 });

export const libc = koffi.load(null);

/** Declares a function with 64-bit offsets. 32-bit glibc adds "64" to its name, and musl has only the plain name. */
export function declare64(name: string, prototype: (name: string) => string): ReturnType<typeof libc.func> {
  try {
    return libc.func(prototype(`${name}64`));
  } catch {
    return libc.func(prototype(name));
  }
}
