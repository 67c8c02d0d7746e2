// A script of v4l2-ctl commands, or a paste of such commands with what they printed.
import { parse } from "unbash";
import { invalid, V4l2Error } from "../../../../protocol/errors.ts";
import { LIMITS } from "../../../../protocol/limits.ts";
import { listingEntries, unreadLines } from "../listing.ts";
import { collapse, type Entry, isBlank, type Preset, withSettings } from "../preset.ts";
import { maySet, ONLY_READS, readCall } from "./command.ts";
import { findCommands, withoutComment } from "./embedded.ts";
import { ScriptWalker } from "./shell.ts";
import { isUnknown, readable } from "./words.ts";

/** This leaves room for a command of four words for each control that a profile can hold. */
const MAX_WORDS = 4 * LIMITS.controlsPerApply;
/** What -C prints. A menu's label follows its number. */
const VALUE = /^([a-z]\w*): (?:(-?\d+)(?: \(.*\))?|'(.*)')$/;
const SECTION = /^\[(?!(?:Unit|Service|Install)\])([^\s\]][^\]]*)\]$/;

/** Reads the settings in the lines between the commands. */
function readOutput(rest: string[]): { entries: Entry[]; read: Set<number> } {
  const lines = rest.map((line) => (/(value=|^\w+: )'/.test(line) ? line : withoutComment(line)).trim());
  const { entries, read } = listingEntries(lines);
  for (const [index, line] of lines.entries()) {
    const [, name, number, text] = VALUE.exec(line) ?? [];
    if (name) entries.push({ line: index + 1, name, value: number ?? text ?? "" });
    if (name || SECTION.test(line)) read.add(index + 1);
  }
  return { entries, read };
}

/** A file is read whole as a script if it is one. Otherwise only its commands go to the shell's parser. */
function split(lines: string[]): {
  walker: ScriptWalker;
  others: Entry[];
  scopes?: Map<number, string>;
  rest?: string[];
} {
  const hasShebang = lines.find(Boolean)?.startsWith("#!");
  const {
    shell,
    rest: raw,
    scopes,
    isEmbedded,
  } = findCommands(lines, (command) => maySet(command) || !parse(command).errors?.length);
  const rest = raw.map(collapse);
  const output = hasShebang ? undefined : readOutput(rest);
  for (const [index, command] of shell.entries()) if (command) output?.read.add(index + 1);
  if (!output || !(isEmbedded || output.entries.length || rest.some((line) => SECTION.test(line)))) {
    const walker = new ScriptWalker(
      lines.map((line) => (isBlank(line.trim()) && !/^\s*(#|;[;&])/.test(line) ? "" : line)),
    );
    // Prose around the commands is no valid shell. In a real script, the commands depend on the lines around them.
    if (!output || !walker.error || rest.some((line) => /^(fi|done|esac|\}|.*\b(then|do))$/.test(line)))
      return { walker, others: [] };
  }
  return {
    walker: new ScriptWalker(shell),
    others: [...output.entries, ...unreadLines(rest, output.read)],
    scopes,
    rest,
  };
}

/** Each camera gets a preset. The lines keep their spaces, which count inside quotes. */
export function readScript(lines: string[]): Preset[] {
  const { walker, others, scopes, rest = [] } = split(lines);
  if (walker.error) throw invalid(`Line ${walker.error.line} is not valid in a shell script: ${walker.error.message}.`);
  const printed = others.filter(({ isLine }) => !isLine);
  const sections = rest.flatMap((text, index) =>
    SECTION.test(text) ? { line: index + 1, name: text.slice(1, -1).trim() } : [],
  );
  const size = walker.calls.reduce((sum, { args }) => sum + args.length + 1, printed.length + sections.length);
  if (size > MAX_WORDS) throw new V4l2Error("LIMIT", `The file may have ${MAX_WORDS} arguments and values at most.`);
  const groups = new Map<string, { parts: string[]; entries: Entry[] }>();
  function add(line: number, camera: string, entries: Entry[]): void {
    const parts = [sections.filter((section) => section.line < line).at(-1)?.name ?? "", camera];
    const group = groups.get(parts.join("\n")) ?? { parts, entries: [] };
    groups.set(parts.join("\n"), group);
    for (const entry of entries) group.entries.push(entry);
  }

  const calls = walker.calls.map((call) => {
    const { device, entries } = readCall(call);
    const scope = scopes?.get(call.line);
    // udev fills in the device, so only the rule says which camera it is.
    const camera =
      scope && (isUnknown(device) || device.includes("%")) ? scope : `${readable(device)} ${scope ?? ""}`.trim();
    return { line: call.line, camera, entries };
  });
  // Output belongs to the command above it, and a query is not left out if its output is read.
  const takeOutput = (before: number) => printed.splice(0, printed.filter(({ line }) => line < before).length);
  printed.sort((a, b) => a.line - b.line);
  add(0, calls[0]?.camera ?? "", takeOutput(calls[0]?.line ?? Infinity));
  for (const [index, { line, camera, entries }] of calls.entries()) {
    const output = takeOutput(calls[index + 1]?.line ?? Infinity);
    add(line, camera, output.length ? entries.filter(({ skipReason }) => skipReason !== ONLY_READS) : entries);
    for (const entry of output) add(entry.line, camera, [entry]);
  }

  const used = [...groups.values()].filter(({ entries }) => entries.some(({ skipReason }) => !skipReason));
  const hasSeveralCameras = new Set(used.map(({ parts }) => parts[1])).size > 1;
  const presets = [...groups.values()].map(({ parts: [section, camera], entries }) => ({
    name: [section, hasSeveralCameras && camera].filter(Boolean).join(" ").slice(-LIMITS.nameLength) || undefined,
    entries,
  }));
  const unread = [...walker.leftOut, ...others.filter(({ isLine }) => isLine)];
  return withSettings([...presets, { entries: unread }]);
}
