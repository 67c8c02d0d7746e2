import type { Abi } from "../../../codec-as/abi.ts";
import { V4l2Error } from "../../../protocol/errors.ts";

const LP64 = ["x64", "arm64", "riscv64", "loong64"];

/**
 * The ABI of this process, which may not be the kernel's. The agent passes request numbers itself, so libc's time
 * size plays no part: V4L2 takes 64-bit time from 32-bit programs since Linux 5.6, and may drop the other kind.
 */
export function detectAbi(arch: string, endianness: string, release: string): Abi {
  const [major = 0, minor = 0] = release.split(".").map((part) => Number.parseInt(part, 10));
  const time64 = major > 5 || (major === 5 && minor >= 6);
  if (endianness === "LE") {
    if (LP64.includes(arch)) return "lp64";
    if (arch === "arm") return time64 ? "arm32-time64" : "arm32";
    if (arch === "ia32") return time64 ? "i386-time64" : "i386";
  }
  const name = endianness === "LE" ? arch : `big-endian ${arch}`;
  throw new V4l2Error(
    "UNSUPPORTED",
    `${name} lays out V4L2's calls differently. The agent runs on little-endian ${LP64.join(", ")}, arm and ia32.`,
  );
}
