import { invalid, quote } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { printable } from "../../protocol/text/printable.ts";

/** The names that users have given to cameras. */
export interface Labels {
  get(id: string): string | undefined;
  /** The id of the camera that has this label, in any case. */
  idOf(label: string): string | undefined;
  /** Resolves once it is stored. Rejects if another camera has the label. */
  set(id: string, label: string | undefined): Promise<void>;
}

/** Labels with the same key count as the same. */
export const labelKey = (label: string) => label.normalize("NFKC").trim().toUpperCase().toLowerCase();

/** What a label could be mistaken for, wherever a camera is named. */
const REFUSED: [RegExp, string][] = [
  [/[/\\]|^\.\.?$/, "it would be read as a path"],
  [/^\d+$/, "a number means /dev/videoN to the command"],
  [/,/, "a comma separates cameras in a list"],
  [/=/, "an equals sign ends the camera's name in the agent's flags"],
  [/^-/, "it would be read as a flag"],
  [/^all$/, "that word means every camera to the command"],
  [/-if\d+-\d+$/, "it has the form of a camera's id"],
  [/^[\p{Default_Ignorable_Code_Point}\s]*$/u, "it is invisible"],
];

/**
 * Returns the label as it is stored, or undefined for none.
 * @param taken The ids and bus names of the devices, which already name them.
 */
export function parseLabel(given: string | null, taken: string[]): string | undefined {
  const label = given?.normalize().trim();
  if (!label) return undefined;
  if (label.length > LIMITS.nameLength) throw invalid(`A label may have ${LIMITS.nameLength} characters at most.`);
  if (printable(label) !== label) throw invalid("A label cannot have control characters.");
  const key = labelKey(label);
  const reason = taken.some((name) => labelKey(name) === key)
    ? "it is a camera's id or bus"
    : REFUSED.find(([pattern]) => pattern.test(key))?.[1];
  if (reason) throw invalid(`${quote(label)} cannot be a label, because ${reason}.`);
  return label;
}
