// name=value pairs: bare, in cameractrls's presets, or in crowsnest's v4l2ctl setting.
import { type Entry, isBlank, type Preset, type Reader, unreadable, withSettings } from "./preset.ts";

const CROWSNEST = /^v4l2ctl ?[:=] ?/i;
const NEXT_PAIR = /(?: ?[,;] ?| )(?=[a-z][\w-]{0,64} ?=)/i;

const unquoted = (text: string) => text.trim().replace(/^(["'])(.*)\1$/, "$2");

function pairsIn(text: string, index: number): Entry[] {
  const list = unquoted(text).replace(/ ?[,;]?(?: ?\\)?$/, "");
  // A pair that has a line to itself may be named by a label, with its spaces and commas.
  const items = list.split("=").length > 2 ? list.split(NEXT_PAIR) : [list];
  return items.map((item) => {
    const [, name, value] = /^([^=:]+)[=:]([^=]+)$/.exec(item) ?? [];
    if (!name || !value) throw unreadable(index, item, "name=value");
    // -C prints a menu's label after its number.
    return { line: index + 1, name: unquoted(name), value: unquoted(value).replace(/^(-?\d+) \(.*\)$/, "$1") };
  });
}

export const readPairs: Reader = (all) => {
  const lines = all.map((line) => (isBlank(line) ? "" : line.replace(/ (?:#|;(?! ?[\w-]{1,64} ?=)).*/, "")));
  const isCrowsnest = lines.some((line) => CROWSNEST.test(line) || /^\[(crowsnest|cam [^\]]*)\]$/i.test(line));
  if (!isCrowsnest && !lines.some((line) => /^[^=:]+[=:]/.test(line))) return undefined;
  const presets: Preset[] = [{ entries: [] }];
  let isContinued = false;
  for (const [index, line] of lines.entries()) {
    const [, section] = /^\[([^\]]*)\]$/.exec(line) ?? [];
    const addEntries = (entries: Entry[]) => {
      for (const entry of entries) presets.at(-1)?.entries.push(entry);
    };
    if (!line) continue;
    if (section !== undefined) presets.push({ name: section.trim(), entries: [] });
    else if (!isCrowsnest) addEntries(pairsIn(line, index));
    // The other settings in a crowsnest file configure its streamer, not the camera.
    else if (CROWSNEST.test(line) || (isContinued && /^\w+ ?=/.test(line))) {
      const list = line.replace(CROWSNEST, "");
      if (list) addEntries(pairsIn(list, index));
    } else
      addEntries([
        { line: index + 1, name: line.replace(/[:=].*/, "").trim(), value: "", skipReason: "crowsnest's own" },
      ]);
    isContinued = CROWSNEST.test(line) || (isContinued && /^\w+ ?=/.test(line));
  }
  return withSettings(presets);
};
