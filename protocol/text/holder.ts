import type { Holder } from "../model/device.ts";

/** Such as "probably ustreamer (pid 412)". */
export function describeHolder({ command, pid, probable }: Holder): string {
  return `${probable ? "probably " : ""}${command}${pid ? ` (pid ${pid})` : ""}`;
}
