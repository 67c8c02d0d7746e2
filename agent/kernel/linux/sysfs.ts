// These reads can wait on a device's lock, so they run on a worker.
import { type BigIntStats, existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { UsbIdentity, VideoNode } from "../kernel.ts";

const V4L2_MAJOR = 81;

export function deviceNumber({ rdev }: BigIntStats): string {
  return `${(rdev >> 8n) & 0xfffn}:${(rdev & 0xffn) | ((rdev >> 12n) & 0xfff00n)}`;
}

/** The sysfs folder of a V4L2 character device; undefined for any other file. */
export function sysfsFolder(stats: BigIntStats): string | undefined {
  const number = deviceNumber(stats);
  return stats.isCharacterDevice() && number.startsWith(`${V4L2_MAJOR}:`) ? `/sys/dev/char/${number}` : undefined;
}

/** A container's /dev keeps its inodes across a replug and sysfs may be hidden, so an instance uses both. */
export function instanceOf(stats: BigIntStats, sysfs: BigIntStats | undefined): string {
  return `${stats.rdev}:${stats.ino}:${sysfs?.ino ?? 0}`;
}

export function currentInstance(stats: BigIntStats): string | undefined {
  const folder = sysfsFolder(stats);
  return folder && instanceOf(stats, statSync(folder, { bigint: true, throwIfNoEntry: false }));
}

/** Returns undefined if a system call fails. Files in /proc and /sys vanish, or belong to other users. */
export function unlessUnreadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return undefined;
  }
}

export function readText(path: string): string {
  return unlessUnreadable(() => readFileSync(path, "utf8").trim()) ?? "";
}

function usbIdentity(parent: string): UsbIdentity | undefined {
  const device = existsSync(`${parent}/idVendor`) ? parent : dirname(parent);
  if (!existsSync(`${device}/idVendor`)) return undefined;
  // Bus numbers follow the order in which controllers start; the controller's own name does not.
  const controller = basename(device.replace(/\/usb\d+\/.*/, ""));
  return {
    vendorId: readText(`${device}/idVendor`),
    productId: readText(`${device}/idProduct`),
    product: readText(`${device}/product`),
    serial: readText(`${device}/serial`),
    port: `${controller}-${readText(`${device}/devpath`)}`,
    interface: Number.parseInt(readText(`${parent}/bInterfaceNumber`), 16) || 0,
    descriptors: unlessUnreadable(() => new Uint8Array(readFileSync(`${device}/descriptors`))),
  };
}

export function identify(folder: string): Pick<VideoNode, "name" | "parent" | "index" | "usb"> {
  const parent = existsSync(`${folder}/device`) ? realpathSync(`${folder}/device`) : "";
  return {
    // The kernel may have cut the name in the middle of a character.
    name: readText(`${folder}/name`).replace(/\ufffd$/, ""),
    parent: basename(parent),
    index: Number(readText(`${folder}/index`)),
    usb: parent ? usbIdentity(parent) : undefined,
  };
}
