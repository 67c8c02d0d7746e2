// What v4l2-ctl prints for -l, -L and --all, of any version. A paste may have wrapped its lines, or joined them.
import { invalid, quote } from "../../../protocol/errors.ts";
import { type Entry, isBlank, type Reader, skipped } from "./preset.ts";

const TYPES = "int|int64|bool|menu|intmenu|button|str|bitmask|u8|u16|u32|area|rect|unknown|[a-z\\d]+-[a-z\\d-]{1,30}";
const HEAD = new RegExp(`\\b(\\w{1,64})\\s?(?:\\s(0x[\\da-f]{8})\\s?)?\\((${TYPES})\\)\\s?:`, "gi");
const VALUE = /(?:^|\s)value\s?=\s?(?:'([^\n]{0,4096}?)'(?=\s|$)|(\S+)(\n\d+(?:\sflags|\n|$))?)/i;
/** Headings, menu entries, and the wrapped ends of controls' lines. */
const PART_OF_LISTING = /^([\w -]+ Controls$|\d+ ?: |(min|max|step|default|value|flags|dims|elems) ?=)/i;
const SKIP_REASONS = { "read-only": "read-only", "write-only": "write-only", inactive: "inactive in the listing" };

/** The lines of --all that are settings, each with the keys that its groups give. */
const MODE: [RegExp, ...string[]][] = [
  [/\bVideo input ?: ?(\d+)/gi, "input"],
  [/\bVideo Standard ?= ?(0x[\da-f]+)/gi, "standard"],
  [
    /\bFormat Video Capture(?: Multiplanar)?:\sWidth\/Height ?: ?(\d+)\/(\d+)\sPixel Format ?: ?'(.{1,4})'/gi,
    "width",
    "height",
    "format",
  ],
  [/\bSelection(?: Video Capture)?: crop, (Left -?\d+, Top -?\d+, Width \d+, Height \d+)/gi, "crop"],
  [/\bStreaming Parameters Video Capture:[^(]{0,200}Frames per second ?: ?[\d.,]+ \((\d+\/\d+)\)/gi, "fps"],
];

function controlEntry([, name = "", id, type = ""]: RegExpMatchArray, details: string, line: number): Entry {
  const [, min, max] = /^\s?min=(-?\d+)\smax=(-?\d+)/.exec(details) ?? [];
  const entry: Entry = {
    line,
    name,
    id: id ? Number(id) : undefined,
    value: "",
    range: min && max ? [min, max] : undefined,
  };
  const [found, text, word = "", split] = VALUE.exec(details) ?? [];
  const flags = /flags\s?=((?:\s?[\w-]+,?){1,16})/i.exec(details.replace(found ?? "", ""))?.[1]?.toLowerCase() ?? "";
  const skipReason = Object.entries(SKIP_REASONS).find(([flag]) => flags.includes(flag))?.[1];
  if (skipReason || /^button$/i.test(type))
    return { ...entry, skipReason: /^button$/i.test(type) ? "a button" : skipReason };
  if (!found && (/dims=|error|has-payload/i.test(details) || !/^(int|bool|menu|bitmask)/i.test(type)))
    return { ...entry, skipReason: "the listing has no value for it" };
  if (!found) throw invalid(`Line ${line} has no value for ${name}. It may have been cut off.`);
  if (split) throw invalid(`Line ${line} has the value ${quote(word)}, which may go on in the next line. Join them.`);
  // A bitmask is printed with a sign.
  return { ...entry, value: text ?? (/^bitmask$/i.test(type) && /^-\d+$/.test(word) ? `${Number(word) >>> 0}` : word) };
}

/** Names the lines that were not read. Lines that follow each other are named together. */
export function unreadLines(lines: string[], read: Set<number>): Entry[] {
  const runs: { first: number; last: number }[] = [];
  let isOpen = false;
  for (const [index, text] of lines.entries()) {
    if (isBlank(text) && !read.has(index + 1)) continue;
    const run = runs.at(-1);
    // A line that may have been meant as a setting is named by itself.
    const standsAlone = /^\w+ ?=|\bvalue ?=|v4l2-ctl/.test(text);
    if (run && isOpen && !standsAlone && !read.has(index + 1)) run.last = index + 1;
    else if (!read.has(index + 1)) runs.push({ first: index + 1, last: index + 1 });
    isOpen = !read.has(index + 1) && !standsAlone;
  }
  return runs.map(({ first, last }) => skipped(first, lines[first - 1] ?? "", "not recognised as a setting", last));
}

/** Returns the listing's entries, and the numbers of the lines that belong to them. */
export function listingEntries(lines: string[]): { entries: Entry[]; read: Set<number> } {
  const read = new Set<number>();
  // Empty lines are dropped, since some pastes put one after every line.
  const numbered = lines.flatMap((text, index) => (text && !text.startsWith("#") ? { text, line: index + 1 } : []));
  const text = numbered.map((each) => each.text).join("\n");
  /** Pairs each match with its line number. The matches must be in order. */
  function withLines(matches: RegExpMatchArray[]): [RegExpMatchArray, number][] {
    let [row, end] = [-1, -1];
    return matches.map((match) => {
      while (end < (match.index ?? 0)) end += (numbered[++row]?.text.length ?? Infinity) + 1;
      for (const each of numbered.slice(row, row + match[0].split("\n").length)) read.add(each.line);
      return [match, numbered[row]?.line ?? 0];
    });
  }
  const heads = [...text.matchAll(HEAD)];
  const controls = withLines(heads).map(([head, line], index) =>
    controlEntry(head, text.slice((head.index ?? 0) + head[0].length, heads[index + 1]?.index), line),
  );
  const mode = MODE.flatMap(([pattern, ...names]) =>
    withLines([...text.matchAll(pattern)]).flatMap(([match, line]) =>
      names.map((name, group): Entry => ({ line, name, value: match[group + 1] ?? "" })),
    ),
  );
  const timings = withLines([...text.matchAll(/\bDV timings:/g)]).map(([, line]) => ({
    line,
    name: "DV timings",
    value: "",
    skipReason: "the signal decides them",
  }));
  for (const { text, line } of numbered) if (controls.length && PART_OF_LISTING.test(text)) read.add(line);
  return { entries: controls.length || mode.length ? [...mode, ...timings, ...controls] : [], read };
}

export const readListing: Reader = (lines) => {
  const { entries, read } = listingEntries(lines);
  return entries.length ? [{ entries: [...entries, ...unreadLines(lines, read)] }] : undefined;
};
