// Expands a script's words as the shell does, as far as that is possible without running anything.
import type { Word, WordPart } from "unbash";
import { V4l2Error } from "../../../../protocol/errors.ts";
import { IMPORT_BYTES } from "../../../../protocol/limits.ts";

/** Marks text that only running the script would reveal. A shell's words cannot hold this character. */
const UNKNOWN = "\0";
/** Stands between the fields that one word expands to. */
const BREAK = "\x01";

/** The source is kept for messages, without the characters that would split a list of controls. */
export const unknown = (source: string): string => UNKNOWN + source.replace(/[,=]/g, " ");
export const isUnknown = (text: string): boolean => text.includes(UNKNOWN);
export const readable = (text: string): string => text.replaceAll(UNKNOWN, "");

/** Returns a variable's values, of which an array has several, or undefined if the script has not set it. */
export type Lookup = (name: string) => string[] | undefined;

function variable(part: WordPart, lookup: Lookup): string[] | undefined {
  if (part.type === "SimpleExpansion") {
    const name = part.text.slice(1);
    return lookup(name)?.slice(0, /[@*]/.test(name) ? undefined : 1);
  }
  if (part.type !== "ParameterExpansion" || part.prefix) return undefined;
  const { parameter, index, operation } = part;
  const all = lookup(parameter);
  const position = index?.text ?? (/[@*]/.test(parameter) ? "@" : "0");
  if (!/^([@*]|\d+)$/.test(position)) return undefined;
  const values = /\d/.test(position) ? all?.slice(Number(position), Number(position) + 1) : all;
  if (!operation) return values;
  if (operation.type !== "Default" || !/[-=]/.test(operation.operator)) return undefined;
  const isSet = operation.operator.startsWith(":") ? values?.join("") : values;
  return isSet ? values : [expandText(operation.operand, lookup)];
}

function expandPart(part: WordPart, lookup: Lookup, isQuoted: boolean): string {
  if (part.type === "DoubleQuoted") return joinParts(part.parts, lookup, true);
  if (part.type === "Literal" || part.type === "SingleQuoted" || part.type === "AnsiCQuoted") return part.value;
  if (part.type === "Glob" && isQuoted) return part.text;
  const values = variable(part, lookup) ?? [unknown(part.text)];
  return values.map((value) => (isQuoted || isUnknown(value) ? value : value.replace(/\s+/g, BREAK))).join(BREAK);
}

function joinParts(parts: readonly WordPart[], lookup: Lookup, isQuoted: boolean): string {
  let text = "";
  for (const part of parts) {
    text += expandPart(part, lookup, isQuoted);
    if (text.length > IMPORT_BYTES) throw new V4l2Error("LIMIT", "The script's variables grow too long.");
  }
  return text;
}

/** The value of an assignment, which is not split. */
export function expandText({ parts, value }: Word, lookup: Lookup): string {
  return parts ? joinParts(parts, lookup, true).replaceAll(BREAK, " ") : value;
}

/** The arguments that a word becomes. */
export function expandWord({ parts, value, text }: Word, lookup: Lookup): string[] {
  if (!parts) return [value];
  const expanded = joinParts(parts, lookup, false);
  return !expanded && /^["'][^@]*$/.test(text) ? [""] : expanded.split(BREAK).filter(Boolean);
}
