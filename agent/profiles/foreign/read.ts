import { invalid, V4l2Error } from "../../../protocol/errors.ts";
import { LIMITS } from "../../../protocol/limits.ts";
import { decodeLoosely } from "../text.ts";
import { readListing, unreadLines } from "./listing.ts";
import { readGuvcview, readV4l2ctrl } from "./numbered.ts";
import { readPairs } from "./pairs.ts";
import { collapse, type Entry, isBlank, type Preset } from "./preset.ts";
import { MENTION } from "./script/embedded.ts";

/** The longest known listing, vivid's --all, has a few hundred lines. */
const MAX_LINES = 10_000;
const COLOURS = /\p{Cc}\[[\d;]{0,20}m/gu;
const FENCE = /^[>\s]*(`{3,}|~{3,}) ?[\w-]*\s*$/;
const JSON_START = /^(\{|\/\*|\[ ?([[\]{"\d]|$))/;
/** A script can start like JSON, with a test or a group of commands. */
const SHELL_START = /^\[.* \] ?(&&|\|\|)|^(\{ )?(sudo )?[\w/]*v4l2-ctl /;
/** ROS's camera drivers give the same names other meanings. There, -1 leaves a control alone. */
const ROS = /^(video_device|image_width|image_height|io_method|camera_frame_id|camera_info_url|ros__parameters) ?:/;
const KINDS =
  "A profile is JSON, a script of v4l2-ctl commands, a listing from v4l2-ctl -l, -L or --all, " +
  "a guvcview, v4l2ctrl, cameractrls or crowsnest file, or name=value pairs.";

/** A profile in the agent's own format, and the text that was around it. */
export interface JsonFile {
  json: Uint8Array;
  unread: Entry[];
}

/** Undoes what terminals, forums and word processors do to a line. */
function normalize(line: string): string {
  return line
    .replace(COLOURS, "")
    .replace(/[\u200b-\u200f\u2060\ufeff\u00ad]/g, "")
    .normalize("NFKC")
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/(^|\s)[–—](?=[a-z]{3})/g, "$1--")
    .replace(/[−–]/g, "-")
    .replace(/^\s*>[>\s]*/, " ")
    .replace(/\[\/?code\]/gi, "")
    .trimEnd()
    .replace(/^\s*(`{3,}|~{3,}) ?[\w-]*$/, "")
    .replace(/^\s*(?:```|`)(.*?)(?:```|`)$|^\s*(?:```|~~~)/, "$1");
}

/** Finds JSON in a Markdown fence. The other lines are emptied, so that an error's line number stays right. */
function fencedJson(raw: string[], lines: string[]): JsonFile | undefined {
  const start = lines.findIndex((line) => line.startsWith("{"));
  const fences = raw.flatMap((line, index) => (FENCE.test(line.trimEnd()) ? index : []));
  const [open = -1, close = raw.length] = fences.slice(fences.filter((index) => index < start).length - 1);
  if (open < 0 || open > start || !lines.slice(open, start).every(isBlank)) return undefined;
  const isInside = (index: number) => index > open && index < close;
  const text = raw.map((line, index) => (isInside(index) ? line.replace(/^[>\s]+/, "") : "")).join("\n");
  const read = new Set(lines.flatMap((_, index) => (isInside(index) ? index + 1 : [])));
  return { json: new TextEncoder().encode(text), unread: unreadLines(lines, read) };
}

function isScript(lines: string[]): boolean {
  const mentions = (line: string) => !isBlank(line) && MENTION.test(line.replace(/(?<![$#~\]]) #.*/, ""));
  const isCrowsnest = lines.some((line) => /^v4l2ctl ?:|^\[crowsnest\]$/i.test(line));
  return !isCrowsnest && (/^#!.*sh\b/.test(lines.find(Boolean) ?? "") || lines.some(mentions));
}

async function readPresets(spaced: string[], lines: string[]): Promise<Preset[] | undefined> {
  const numbered = readGuvcview(lines) ?? readV4l2ctrl(lines);
  if (numbered) return numbered;
  // The shell's parser is large, and few agents ever need it.
  if (isScript(lines)) return (await import("./script/read.ts")).readScript(spaced);
  if (lines.some((line) => ROS.test(line))) throw invalid(`It is a ROS parameter file, which is not read. ${KINDS}`);
  return readListing(lines) ?? readPairs(lines);
}

/** Reads a settings file, recognising the format by its content. */
export async function readSettingsFile(bytes: Uint8Array): Promise<Preset[] | JsonFile> {
  const raw = decodeLoosely(bytes).split(/\r\n?|[\n\u0085\u2028\u2029]/, MAX_LINES + 1);
  const spaced = raw.map(normalize);
  const lines = spaced.map(collapse);
  if (lines.length <= MAX_LINES && !lines.some(Boolean)) throw invalid("The file is empty.");
  const first = lines.find((line) => line && !line.startsWith("//")) ?? "";
  if (!lines.some((line) => SHELL_START.test(line))) {
    const json = fencedJson(raw, lines) ?? (JSON_START.test(first) ? { json: bytes, unread: [] } : undefined);
    if (json) return json;
  }
  if (lines.length > MAX_LINES) throw new V4l2Error("LIMIT", `The file may have ${MAX_LINES} lines at most.`);
  if (lines.every(isBlank)) throw invalid("It has no settings, only comments.");
  const presets = await readPresets(spaced, lines);
  if (!presets?.some(({ entries }) => entries.length)) throw invalid(`It has no settings. ${KINDS}`);
  const { profilesPerCamera, controlsPerApply } = LIMITS;
  const isTooLong = ({ entries }: Preset) => entries.filter(({ isLine }) => !isLine).length > controlsPerApply;
  if (presets.length > profilesPerCamera || presets.some(isTooLong))
    throw new V4l2Error("LIMIT", `A file may give ${profilesPerCamera} presets of ${controlsPerApply} controls each.`);
  return presets;
}
