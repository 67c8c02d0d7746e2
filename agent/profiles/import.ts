import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { Target } from "../apply/video-settings.ts";
import { readState } from "../camera/state.ts";
import { canonicalSettings } from "./canonical.ts";
import { readExport, type StoredProfile } from "./documents.ts";
import { fitSheet } from "./foreign/fit.ts";
import { readForeign } from "./foreign/read.ts";
import type { Sheet } from "./foreign/sheet.ts";

export interface Naming {
  /** In place of the file's own name. */
  name?: string;
  /** Where the file has none. */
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

/** One name cannot serve several presets, so it picks one of them. */
function pickSheets(sheets: Sheet[], { name }: Naming): Sheet[] {
  const nameIn = (sheet: Sheet) => sheet.name?.toLowerCase();
  const twin = sheets.find((sheet, index) => sheets.slice(0, index).some((other) => nameIn(other) === nameIn(sheet)));
  if (twin)
    throw new V4l2Error(
      "AMBIGUOUS",
      `Line ${twin.entries[0]?.line} is in a second ${quote(twin.name ?? "")}. Keep one.`,
    );
  if (name === undefined || sheets.length === 1) return sheets;
  const picked = sheets.filter((sheet) => nameIn(sheet) === name.trim().toLowerCase());
  if (picked.length) return picked;
  const names = sheets.flatMap((sheet) => (sheet.name === undefined ? [] : quote(sheet.name))).join(", ");
  throw new V4l2Error("AMBIGUOUS", `The file has several presets: ${names}. Name one of them, or none to get all.`);
}

/** Reads a file of any known kind, and returns the job that makes this camera's profiles of it. */
export function importing(data: Uint8Array, naming: Naming): (target: Target) => Promise<Imported[]> {
  const all = readForeign(data);
  if (!all) {
    const { settings, name: own } = readExport(data);
    const name = nameOf(own, naming);
    return async (target) => [{ name, settings: await canonicalSettings(target, settings) }];
  }
  const sheets = pickSheets(all, naming);
  return async (target) => {
    const state = await readState(target.file, target.queue);
    const profiles: Imported[] = [];
    for (const sheet of sheets) {
      const [settings, leftOut] = fitSheet(sheet, state, target.file.info.driver);
      const name = nameOf(sheet.name, naming);
      profiles.push({ name, settings: await canonicalSettings(target, settings), leftOut });
    }
    const isEmpty = ({ settings: { controls = {}, ...mode } }: Imported) =>
      !Object.keys({ ...controls, ...mode }).length;
    if (!profiles.every(isEmpty)) return profiles;
    const reasons = profiles.flatMap(({ leftOut = [] }) => leftOut).slice(0, 8);
    throw new V4l2Error("NOT_FOUND", `Nothing in it is a setting of this camera. Left out: ${reasons.join("; ")}.`);
  };
}
