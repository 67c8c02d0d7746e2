// Finds the parts of an EDID's CTA-861 extension.

import { blocksOf } from "../../protocol/video/edid.ts";
import { CTA_EXTENSION, DataBlock, Extended, HDMI_FORUM_OUI, HDMI_OUI } from "../../protocol/video/edid-blocks.ts";

export type CtaPart = "header" | "speakers" | "hdmi" | "forum" | "capability" | "colorimetry" | "hdr";

/** The rest of the first data block that has this tag, and starts with these bytes. */
function payloadOf(extension: Uint8Array, tag: number, ...start: number[]): Uint8Array | undefined {
  for (let at = 4; at < (extension[2] ?? 0); at += 1 + ((extension[at] ?? 0) & 31)) {
    const header = extension[at] ?? 0;
    const payload = extension.subarray(at + 1, at + 1 + (header & 31));
    if (header >> 5 === tag && start.every((byte, index) => payload[index] === byte))
      return payload.subarray(start.length);
  }
  return undefined;
}

/** Each part is a view of the EDID's own bytes. */
export function ctaParts(edid: Uint8Array): Partial<Record<CtaPart, Uint8Array>> {
  const extension = blocksOf(edid).find((block) => block[0] === CTA_EXTENSION);
  if (!extension) return {};
  return {
    header: extension.subarray(3),
    speakers: payloadOf(extension, DataBlock.SPEAKERS),
    hdmi: payloadOf(extension, DataBlock.VENDOR, ...HDMI_OUI),
    forum: payloadOf(extension, DataBlock.VENDOR, ...HDMI_FORUM_OUI),
    capability: payloadOf(extension, DataBlock.EXTENDED, Extended.CAPABILITY),
    colorimetry: payloadOf(extension, DataBlock.EXTENDED, Extended.COLORIMETRY),
    hdr: payloadOf(extension, DataBlock.EXTENDED, Extended.HDR),
  };
}
