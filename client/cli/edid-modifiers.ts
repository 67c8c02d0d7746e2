// The words after --set-edid that change an EDID's CTA-861 block. They are v4l2-ctl's, and most toggle one bit.
import { invalid, quote } from "../../protocol/errors.ts";
import type { Suboptions } from "../../protocol/node/flags/suboptions.ts";
import { blocksOf, checksumOf, EDID_BLOCK } from "../../protocol/video/edid.ts";
import { type CtaPart, ctaParts } from "./cta-parts.ts";

const inOrder = (words: string) => Object.fromEntries(words.split(" ").map((word, bit) => [word, bit]));

/** Bits count from the lowest bit of the part's first byte. */
const TOGGLES: Record<CtaPart, Record<string, number>> = {
  header: { underscan: 7, audio: 6, ycbcr444: 5, ycbcr422: 4 },
  speakers: inOrder(
    "fl-fr lfe fc bl-br bc rlc-frc rlc-rrc flw-frw tpfl-tpfr tpc tpfc ls-rs lfe2 tpbc sil-sir tpsil-tpsir " +
      "tpbl-tpbr btfc btfl-btbr tpls-tprs",
  ),
  hdmi: { y444: 19, "30-bit": 20, "36-bit": 21, "48-bit": 22, graphics: 32, photo: 33, cinema: 34, game: 35 },
  forum: { scdc: 23 },
  capability: { qs: 6, qy: 7 },
  colorimetry: {
    ...inOrder("xvycc-601 xvycc-709 sycc opycc oprgb bt2020-cycc bt2020-ycc bt2020-rgb"),
    "dci-p3": 15,
  },
  hdr: inOrder("sdr hdr smpte2084 hlg"),
};
/** The lowest bit of each two-bit field in the video capability. */
const SCAN_FIELDS = { "s-pt": 4, "s-it": 2, "s-ce": 0 };

export const EDID_MODIFIERS = [...Object.values(TOGGLES).flatMap(Object.keys), ...Object.keys(SCAN_FIELDS), "pa"];

function parseAddress(text: string): number {
  const digits = /^[\da-f](\.[\da-f]){3}$/i.test(text) ? `0x${text.replaceAll(".", "")}` : text;
  if (/^(\d+|0x[\da-f]+)$/i.test(digits) && Number(digits) <= 0xffff) return Number(digits);
  throw invalid(`pa takes a physical address such as 1.0.0.0, not ${quote(text)}.`);
}

/** Changes the EDID in place, and corrects its checksums. */
export function modifyEdid(edid: Uint8Array, options: Suboptions): void {
  const parts = ctaParts(edid);
  function change(word: string, part: CtaPart, index: number, update: (byte: number) => number): void {
    const bytes = parts[part];
    const byte = bytes?.[index];
    if (!bytes || byte === undefined) throw invalid(`This EDID lacks the CTA-861 data that ${word} would change.`);
    bytes[index] = update(byte);
  }
  for (const [part, bits] of Object.entries(TOGGLES) as [CtaPart, Record<string, number>][]) {
    for (const [word, bit] of Object.entries(bits)) {
      if (options.text(word)) throw invalid(`${word} toggles a bit of the EDID, and takes no value.`);
      if (options.text(word) !== undefined) change(word, part, bit >> 3, (byte) => byte ^ (1 << (bit & 7)));
    }
  }
  for (const [word, shift] of Object.entries(SCAN_FIELDS)) {
    const value = options.choice(word, ["0", "1", "2", "3"]);
    if (value !== undefined) change(word, "capability", 0, (byte) => (byte & ~(3 << shift)) | (value << shift));
  }
  const address = options.text("pa")?.trim();
  if (address !== undefined) {
    change("pa", "hdmi", 0, () => parseAddress(address) >> 8);
    change("pa", "hdmi", 1, () => parseAddress(address) & 255);
  }
  for (const block of blocksOf(edid)) block[EDID_BLOCK - 1] = checksumOf(block);
}
