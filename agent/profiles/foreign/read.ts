import { invalid, V4l2Error } from "../../../protocol/errors.ts";
import { LIMITS } from "../../../protocol/limits.ts";
import { decodeLoosely } from "../text.ts";
import { readListing } from "./listing.ts";
import { readGuvcview, readV4l2ctrl } from "./numbered.ts";
import { readPairs } from "./pairs.ts";
import type { Preset } from "./preset.ts";

/** The longest known listing, vivid's --all, has a few hundred lines. */
const MAX_LINES = 10_000;
const COLOURS = /\p{Cc}\[[\d;]{0,20}m/gu;

/** Undoes what terminals, forums and word processors do to a line. */
function normalize(line: string): string {
  return line
    .replace(COLOURS, "")
    .replace(/[\u200b-\u200f\u2060\ufeff\u00ad]/g, "")
    .normalize("NFKC")
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/[−–]/g, "-")
    .replace(/\s+/g, " ")
    .replace(/^[> ]+/, "")
    .replace(/^(```|~~~).*|\[\/?code\]/gi, "")
    .replace(/^`(.*)` ?$/, "$1")
    .trim();
}

/** Reads another tool's settings file, recognising the format by its content. Returns undefined for JSON. */
export function readForeign(bytes: Uint8Array): Preset[] | undefined {
  const raw = decodeLoosely(bytes).split(/\r\n?|[\n\u0085\u2028\u2029]/, MAX_LINES + 1);
  const lines = raw.map(normalize);
  const first = lines.find((line) => line && !line.startsWith("//")) ?? "{";
  if (/^(\{|\/\*|\[ ?([[\]{"\d]|$))/.test(first)) return undefined;
  if (lines.length > MAX_LINES) throw new V4l2Error("LIMIT", `The file may have ${MAX_LINES} lines at most.`);
  const presets = readGuvcview(lines) ?? readV4l2ctrl(lines) ?? readListing(lines) ?? readPairs(lines);
  if (!presets?.some(({ entries }) => entries.length)) {
    throw invalid(
      "It has no settings. A profile is JSON, a listing from v4l2-ctl -l, -L or --all, " +
        "a guvcview, v4l2ctrl, cameractrls or crowsnest file, or name=value pairs.",
    );
  }
  const { profilesPerCamera, controlsPerApply } = LIMITS;
  if (presets.length > profilesPerCamera || presets.some(({ entries }) => entries.length > controlsPerApply))
    throw new V4l2Error("LIMIT", `A file may give ${profilesPerCamera} presets of ${controlsPerApply} controls each.`);
  return presets;
}
