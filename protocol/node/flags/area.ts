import { invalid, quote } from "../../errors.ts";
import { SELECTION_TARGETS, type SelectionTarget } from "../../model/selections.ts";
import type { Rect } from "../../types.ts";
import { Suboptions } from "./suboptions.ts";

/** A target as v4l2-ctl spells it, such as crop_default for cropDefault. */
export const targetWord = (target: SelectionTarget) => target.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`);

export interface AreaArgument {
  target: "crop" | "compose";
  rect: Partial<Rect>;
  flags: string[];
}

export function parseTarget(flag: string, text: string): SelectionTarget {
  return (
    SELECTION_TARGETS[
      new Suboptions(flag, [text], ["target"], "target").choice("target", SELECTION_TARGETS.map(targetWord)) ?? 0
    ] ?? "crop"
  );
}

/** The selection flags, in the order of their bits. */
export const SELECTION_FLAGS = ["ge", "le", "keep-config"];

export function selectionFlags(flag: string, options: Suboptions): string[] {
  const words = (options.text("flags")?.toLowerCase().split("|") ?? []).map((word) => word.trim());
  const unknown = words.find((word) => !SELECTION_FLAGS.includes(word));
  if (unknown !== undefined) throw invalid(`--${flag} takes the flags le, ge and keep-config, not ${quote(unknown)}.`);
  return words;
}

/** @param fixedTarget The target of an older crop flag, which accepts neither `target` nor `flags`. */
export function parseArea(flag: string, lists: string[], fixedTarget?: AreaArgument["target"]): AreaArgument {
  const options = new Suboptions(flag, lists, [
    "left",
    "top",
    "width",
    "height",
    ...(fixedTarget ? [] : ["target", "flags"]),
  ]);
  const flags = selectionFlags(flag, options);
  const target = fixedTarget ?? (options.choice("target", ["crop", "compose"]) ? "compose" : "crop");
  return { target, rect: options.numbers("left", "top", "width", "height"), flags };
}
