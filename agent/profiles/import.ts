import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { Target } from "../apply/video-settings.ts";
import { readState } from "../camera/state.ts";
import { canonicalSettings } from "./canonical.ts";
import { readExport, type StoredProfile } from "./documents.ts";
import { convertPreset, leftOutText } from "./foreign/convert.ts";
import type { Preset } from "./foreign/preset.ts";
import { readSettingsFile } from "./foreign/read.ts";

export interface Naming {
  /** Overrides the name in the file. */
  name?: string;
  /** Used if the file has no name. */
  defaultName?: string;
}

export interface Imported extends StoredProfile {
  leftOut?: string[];
  notes?: string[];
}

function nameOf(own: string | undefined, { name, defaultName }: Naming): string {
  const chosen = name ?? own ?? defaultName;
  if (chosen === undefined) throw invalid("The file has no name for the profile. Give one.");
  return chosen;
}

/** If the file has several presets, a given name selects one of them. */
function pickPresets(presets: Preset[], { name }: Naming): Preset[] {
  const nameIn = (preset: Preset) => preset.name?.toLowerCase();
  const duplicate = presets.find((preset, index) =>
    presets.slice(0, index).some((other) => nameIn(other) === nameIn(preset)),
  );
  if (duplicate)
    throw new V4l2Error(
      "AMBIGUOUS",
      `Line ${duplicate.entries[0]?.line} is in a second ${quote(duplicate.name ?? "")}. Keep one.`,
    );
  if (name === undefined || presets.length === 1) return presets;
  const picked = presets.filter((preset) => nameIn(preset) === name.trim().toLowerCase());
  if (picked.length) return picked;
  const names = presets.flatMap((preset) => (preset.name === undefined ? [] : quote(preset.name))).join(", ");
  throw new V4l2Error("AMBIGUOUS", `The file has several presets: ${names}. Name one of them, or none to get all.`);
}

/** Parses a file of any supported format, and returns a job that converts it to profiles for a camera. */
export async function importing(data: Uint8Array, naming: Naming): Promise<(target: Target) => Promise<Imported[]>> {
  const all = await readSettingsFile(data);
  if ("json" in all) {
    const { settings, name: own } = readExport(all.json);
    const name = nameOf(own, naming);
    const leftOut = all.unread.length ? all.unread.map((entry) => leftOutText(entry, entry.skipReason)) : undefined;
    return async (target) => [{ name, settings: await canonicalSettings(target, settings), leftOut }];
  }
  const presets = pickPresets(all, naming);
  return async (target) => {
    const state = await readState(target.file, target.queue);
    const profiles: Imported[] = [];
    for (const preset of presets) {
      const { settings, leftOut, notes } = convertPreset(preset, state, target.file.info.driver);
      const name = nameOf(preset.name, naming);
      for (const other of all.filter((each) => !presets.includes(each))) {
        leftOut.push(`${other.name ?? "the lines before the first preset"}: only ${name} was asked for`);
        for (const entry of other.entries) if (entry.isLine) leftOut.push(leftOutText(entry, entry.skipReason));
      }
      profiles.push({ name, settings: await canonicalSettings(target, settings), leftOut, notes });
    }
    const isEmpty = ({ settings: { controls = {}, ...mode } }: Imported) =>
      !Object.keys({ ...controls, ...mode }).length;
    if (!profiles.every(isEmpty)) return profiles;
    const reasons = profiles.flatMap(({ leftOut = [] }) => leftOut);
    const more = reasons.length > 8 ? `; and ${reasons.length - 8} more` : "";
    const cause = presets.some(({ entries }) => entries.some(({ skipReason }) => !skipReason))
      ? "Nothing in it is a setting of this camera"
      : "It has no settings that can be imported";
    throw new V4l2Error(
      "NOT_FOUND",
      `${cause}.${reasons.length ? ` Left out: ${reasons.slice(0, 8).join("; ")}${more}.` : ""}`,
    );
  };
}
