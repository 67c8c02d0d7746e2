// Converts one v4l2-ctl command to entries, with the flag parser that v4l2-remote uses.
import { hasCode, toProblem } from "../../../../protocol/errors.ts";
import type { Settings } from "../../../../protocol/model/settings.ts";
import { parseArea } from "../../../../protocol/node/flags/area.ts";
import { type Flags, fullName, OPTIONS, parseFlags } from "../../../../protocol/node/flags/flags.ts";
import { FORMAT_KEYS, fieldIn } from "../../../../protocol/node/flags/format.ts";
import { numberOrText, parseControls, Suboptions } from "../../../../protocol/node/flags/suboptions.ts";
import { whyUnsupported } from "../../../../protocol/node/flags/unsupported-flags.ts";
import { wrapError } from "../../../common/errors.ts";
import { type Entry, skipped } from "../preset.ts";
import type { Call } from "./shell.ts";
import { isUnknown, readable } from "./words.ts";

const AT_RUN_TIME = "its value is known only when the script runs";
export const ONLY_READS = "it sets nothing";
/** These say where and how a command acts. */
const MODIFIER = /^(device|url|token|host-name|each|concise|verbose|silent|wrapper|json|strict|wait)$/;

/** A broken command is refused only if a setting would be lost with it. */
export const maySet = (command: string): boolean => /(^|\s)(--set|-[a-z]?[cvpis])/.test(command);

type Setting = Omit<Entry, "line">;

const ready = (name: string, settings: Settings): Setting => ({
  name,
  value: JSON.stringify(Object.values(settings)[0]),
  settings,
});

function formatSettings(lists: string[]): Setting[] {
  const options = new Suboptions("set-fmt-video", lists, FORMAT_KEYS, "pixelformat");
  return FORMAT_KEYS.flatMap((name) => {
    const value = options.text(name);
    if (value === undefined) return [];
    if (isUnknown(value) || /^(width|height|pixelformat)$/.test(name)) return { name, value };
    return name === "field"
      ? ready(name, { field: fieldIn(options) })
      : { name, value, skipReason: "a profile cannot hold it" };
  });
}

function areaSetting(flag: string, lists: string[]): Setting {
  const { target, rect } = parseArea(flag, lists, flag === "set-crop" ? "crop" : undefined);
  return ready(target, { [target]: rect });
}

function settingsOf(flag: string, lists: string[]): Setting[] {
  const [name, value] = [`--${flag}`, lists.join(",")];
  if (flag === "set-ctrl")
    return lists.flatMap((list) =>
      isUnknown(list) && !list.includes("=")
        ? { name: list, value: list }
        : Object.entries(parseControls([list])).map(([name, value]) => ({
            name,
            value: String(value),
            isControl: true,
          })),
    );
  if (flag === "set-fmt-video" && !/(^|,)[^=,]*\0/.test(value)) return formatSettings(lists);
  if (!/^(set|clear)-/.test(flag)) return [{ name, value: "", skipReason: ONLY_READS }];
  if (isUnknown(value)) return [{ name, value }];
  if (flag === "set-parm") return [{ name: "fps", value }];
  if (flag === "set-standard") return [{ name: "standard", value, isPosition: true }];
  if (flag === "set-input")
    return [/^\d+$/.test(value) ? { name: "input", value } : ready("input", { input: numberOrText(value) })];
  if (flag === "set-crop") return [areaSetting(flag, lists)];
  if (flag === "set-selection") return lists.map((list) => areaSetting(flag, [list]));
  return [{ name, value: "", skipReason: "an import does not read this flag" }];
}

function whyRefused(word: string): string | undefined {
  const [, long] = /^--([^=]+)/.exec(word) ?? [];
  if (!long) return /^-[a-z]/i.test(word) ? whyUnsupported(word.charAt(1)) : undefined;
  try {
    return void fullName(long);
  } catch (error) {
    if (!hasCode(error, "INVALID_ARGUMENT")) throw error;
    return error.message.replace(/^\S+/, "it").replace(/\.?( See --help\.)?$/, "");
  }
}

const VALUE_FLAGS = Object.entries(OPTIONS).filter(([, { type }]) => type === "string");
const VALUE_LETTERS = VALUE_FLAGS.map(([, option]) => ("short" in option ? option.short : "")).join("");
/** Short flags can be joined, and whatever follows one that takes a value is that value. */
const SHORT_BEFORE_VALUE = new RegExp(`^-[^-${VALUE_LETTERS}]*[${VALUE_LETTERS}]$`);

function takesValue(word: string): boolean {
  if (!/^--[^=]+$/.test(word) || whyRefused(word)) return SHORT_BEFORE_VALUE.test(word);
  const name = fullName(word.slice(2));
  return VALUE_FLAGS.some(([long]) => long === name);
}

/** Takes out what the parser would refuse although v4l2-ctl may not, so that the rest of the command still counts. */
function parseKnown({ args, line }: Call, leftOut: Entry[]): Flags {
  const kept: string[] = [];
  let valueIsDropped = false;
  for (const [index, word] of args.entries()) {
    const isFlag = word.startsWith("-");
    const mayBeValue: boolean = valueIsDropped || takesValue(args[index - 1] ?? "");
    const isUnknownFlag: boolean = isFlag ? /^--?\0|^--[^=]*\0/.test(word) : isUnknown(word) && !mayBeValue;
    const reason: string | undefined = isUnknownFlag ? AT_RUN_TIME : whyRefused(word);
    if (reason) leftOut.push(skipped(line, readable(word), reason));
    else if (isFlag || !valueIsDropped) kept.push(word);
    valueIsDropped = reason !== undefined && isFlag && !word.includes("=");
  }
  return parseFlags(kept);
}

/** Returns the camera that the command names, and its settings. */
export function readCall(call: Call): { device: string; entries: Entry[] } {
  const { line, isConditional } = call;
  try {
    const entries: Entry[] = [];
    const flags = parseKnown(call, entries);
    for (const [flag, given] of Object.entries(flags)) {
      if (MODIFIER.test(flag)) continue;
      for (const setting of settingsOf(flag, [given].flat().map(String))) {
        const skipReason = isUnknown(setting.name + setting.value) ? AT_RUN_TIME : setting.skipReason;
        if (skipReason) entries.push(skipped(line, readable(setting.name), skipReason));
        else entries.push({ ...setting, line, command: isConditional ? "conditional" : "certain" });
      }
    }
    if (entries.length === 0) entries.push(skipped(line, "v4l2-ctl", ONLY_READS));
    const node = (flags.each?.join() ?? flags.device ?? "0").replace(/^\d+$/, "video$&").replace(/^\/dev\/(.*\/)?/, "");
    const host = flags["host-name"] ?? flags.url?.replace(/^\w+:\/\/(.*@)?|[/?#].*/g, "");
    return { device: host ? `${host} ${node}` : node, entries };
  } catch (error) {
    const command = ["v4l2-ctl", ...call.args].join(" ");
    if (!maySet(command)) return { device: "video0", entries: [skipped(line, command, "not a valid command")] };
    throw wrapError(error, {
      message: `Line ${line}: ${readable(toProblem(error).message).replaceAll("\\u0000", "")}`,
    });
  }
}
