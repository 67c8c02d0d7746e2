import { basename } from "node:path";
import type { UsbIdentity, VideoNode } from "../kernel/kernel.ts";

/** For each serial number that two cameras have shown at once: the port of the one that keeps the plain id. */
export interface TwinPorts {
  get(serialKey: string): string | undefined;
  set(serialKey: string, port: string): void;
  /** Resolves once what has been set is stored. */
  stored(): Promise<void>;
}

/** Safe in a URL, a file name and a shell. */
export function slug(...parts: (string | number)[]): string {
  return parts
    .flatMap(
      (part) =>
        String(part)
          .toLowerCase()
          .slice(0, 48)
          .match(/[a-z\d]+/g) ?? [],
    )
    .join("-");
}

const serialKey = (usb: UsbIdentity) => slug(usb.product, usb.vendorId, usb.productId, usb.serial);

/** A serial number follows its camera to any port. Without one of its own, a camera is known by its port. */
function usbName(usb: UsbIdentity, present: VideoNode[], twins: TwinPorts): string {
  const key = serialKey(usb);
  const byPort = `${key}-at-${slug(usb.port)}`;
  if (!slug(usb.serial)) return byPort;
  const twin = present.find(
    (other) => !other.isSubdevice && other.usb && other.usb.port !== usb.port && serialKey(other.usb) === key,
  );
  if (twin?.usb && twins.get(key) === undefined) twins.set(key, twin.usb.port);
  return (twins.get(key) ?? usb.port) === usb.port ? key : byPort;
}

/** An id for a new node that differs from those of the nodes that are present. */
export function stableId(node: VideoNode, present: Map<string, VideoNode>, twins: TwinPorts): string {
  let id = slug(node.name, node.parent, node.index);
  if (node.isSubdevice) id = slug("subdevice", node.name || basename(node.path));
  else if (node.usb) id = `${usbName(node.usb, [...present.values()], twins)}-if${node.usb.interface}-${node.index}`;
  // Virtual devices may have nothing but their number to tell them apart.
  return present.has(id) ? `${id}-${slug(basename(node.path))}` : id;
}
