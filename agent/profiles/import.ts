import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { Target } from "../apply/video-settings.ts";
import { readState } from "../camera/state.ts";
import { canonicalSettings } from "./canonical.ts";
import { readExport, type StoredProfile } from "./documents.ts";
import { convertPreset } from "./foreign/convert.ts";
import type { Preset } from "./foreign/preset.ts";
import { readForeign } from "./foreign/read.ts";

export interface Naming {
  /** Overrides the name in the file. */
  name?: string;
  /** Used if the file has no name. */
  defaultName?: string;
}

export interface Imported extends StoredProfile {
  leftOut?: string[];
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
export function importing(data: Uint8Array, naming: Naming): (target: Target) => Promise<Imported[]> {
  const all = readForeign(data);
  if (!all) {
    const { settings, name: own } = readExport(data);
    const name = nameOf(own, naming);
    return async (target) => [{ name, settings: await canonicalSettings(target, settings) }];
  }
  const presets = pickPresets(all, naming);
  return async (target) => {
    const state = await readState(target.file, target.queue);
    const profiles: Imported[] = [];
    for (const preset of presets) {
      const [settings, leftOut] = convertPreset(preset, state, target.file.info.driver);
      const name = nameOf(preset.name, naming);
      profiles.push({ name, settings: await canonicalSettings(target, settings), leftOut });
    }
    const isEmpty = ({ settings: { controls = {}, ...mode } }: Imported) =>
      !Object.keys({ ...controls, ...mode }).length;
    if (!profiles.every(isEmpty)) return profiles;
    const reasons = profiles.flatMap(({ leftOut = [] }) => leftOut).slice(0, 8);
    throw new V4l2Error("NOT_FOUND", `Nothing in it is a setting of this camera. Left out: ${reasons.join("; ")}.`);
  };
}
