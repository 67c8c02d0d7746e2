// What v4l2-ctl prints for -l, -L and --all, of any version. A paste may have wrapped its lines, or joined them.
import { invalid, quote } from "../../../protocol/errors.ts";
import type { Entry, Reader } from "./preset.ts";

const TYPES = "int|int64|bool|menu|intmenu|button|str|bitmask|u8|u16|u32|area|rect|unknown|[a-z\\d]+-[a-z\\d-]{1,30}";
const HEAD = new RegExp(`\\b(\\w{1,64})\\s?(?:\\s(0x[\\da-f]{8})\\s?)?\\((${TYPES})\\)\\s?:`, "gi");
const VALUE = /(?:^|\s)value\s?=\s?(?:'([^\n]{0,4096}?)'(?=\s|$)|(\S+)(\n\d+(?:\sflags|\n|$))?)/i;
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
  const entry = { line, name, id: id ? Number(id) : undefined, value: "" };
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

export const readListing: Reader = (lines) => {
  // Empty lines are dropped, since some pastes put one after every line.
  const numbered = lines.flatMap((text, index) => (text && !text.startsWith("#") ? { text, line: index + 1 } : []));
  const text = numbered.map((each) => each.text).join("\n");
  /** Pairs each match with its line number. The matches must be in order. */
  function withLines(matches: RegExpMatchArray[]): [RegExpMatchArray, number][] {
    let [row, end] = [-1, -1];
    return matches.map((match) => {
      while (end < (match.index ?? 0)) end += (numbered[++row]?.text.length ?? Infinity) + 1;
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
  return controls.length || mode.length ? [{ entries: [...mode, ...timings, ...controls] }] : undefined;
};
