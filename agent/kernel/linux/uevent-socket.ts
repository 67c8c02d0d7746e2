// Only workers load this file.
import { closeSync, constants } from "node:fs";
import { libc } from "./libc.ts";

const libcSocket = libc.func("int socket(int, int, int)");
const libcBind = libc.func("int bind(int, const void *, uint32_t)");

const [AF_NETLINK, SOCK_DGRAM, SOCK_CLOEXEC, NETLINK_KOBJECT_UEVENT] = [16, 2, 0x80000, 15];
const KERNEL_GROUP = 1;

/** Returns a socket that receives the kernel's uevents, or undefined if a sandbox forbids one. */
export function openUevents(): number | undefined {
  const fd: number = libcSocket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | constants.O_NONBLOCK, NETLINK_KOBJECT_UEVENT);
  if (fd < 0) return undefined;
  // A sockaddr_nl has the family, a port that the kernel chooses, and the groups. Big-endian hosts are refused.
  const address = Uint32Array.of(AF_NETLINK, 0, KERNEL_GROUP);
  if (libcBind(fd, address, address.byteLength) === 0) return fd;
  closeSync(fd);
  return undefined;
}
