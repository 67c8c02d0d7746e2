// The two stored formats: a camera's file in the state folder, and one exported profile.
import * as v from "valibot";
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import { nameSchema, settingsSchema } from "../../protocol/messages/requests.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { parseSize } from "../../protocol/text/size.ts";
import { check } from "../common/check.ts";
import { readJson } from "./read-json.ts";

const VERSION = 1;

export interface StoredProfile {
  name: string;
  settings: Settings;
}

export interface ProfileFile {
  default: string | null;
  profiles: StoredProfile[];
}

const profileFileSchema = v.strictObject({
  version: v.literal(VERSION),
  camera: v.string(),
  default: v.nullable(nameSchema),
  profiles: v.array(v.strictObject({ name: nameSchema, settings: settingsSchema })),
});

const exportSchema = v.strictObject(
  {
    version: v.optional(v.literal(VERSION)),
    camera: v.optional(v.string()),
    name: v.optional(nameSchema),
    settings: settingsSchema,
  },
  "is not part of a profile",
);

/** Formats a document as indented JSON, with each list of numbers on one line. */
export function writeDocument(document: object): string {
  const text = JSON.stringify({ version: VERSION, ...document }, plainJson, 2);
  return `${text.replace(/\[\n[\s\d,-]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;
}

function refuseNewer(document: unknown): void {
  const version = (document as { version?: unknown } | null)?.version;
  if (typeof version === "number" && version > VERSION) {
    throw new V4l2Error(
      "VERSION",
      `It is in format version ${version}, and this agent knows version ${VERSION}. Update the agent.`,
    );
  }
}

export function readProfileFile(bytes: Uint8Array): ProfileFile {
  const document = readJson(bytes);
  refuseNewer(document);
  const stored = check(profileFileSchema, document, "file");
  return { default: stored.default, profiles: stored.profiles };
}

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const NUMERIC_KEYS = [
  "version",
  "width",
  "height",
  "left",
  "top",
  "field",
  "input",
  "output",
  "numerator",
  "denominator",
];
const OTHER_NAMES: Record<string, string> = { pixelformat: "format", framerate: "fps", resolution: "size" };

function normalizeEntry(key: string, value: unknown, place: string): [string, unknown][] {
  if (key === "size") {
    const size = parseSize(String(value));
    if (!size) throw invalid(`${place} must be a size such as "1280x720", not ${quote(String(value))}.`);
    return Object.entries(size);
  }
  if (typeof value !== "string") return [[key, key === "controls" ? value : normalize(value, place)]];
  if (NUMERIC_KEYS.includes(key) && /^\s*-?\d{1,10}\s*$/.test(value)) return [[key, Number(value)]];
  return [[key, key === "crop" || key === "compose" ? value.trim().toLowerCase() : value]];
}

/** Accepts keys in any case, numbers in quotes, and sizes such as "1280x720". Controls are matched separately. */
function normalize(value: unknown, place: string): unknown {
  if (!isMap(value)) return value;
  const entries = new Map<string, unknown>();
  for (const [typed, inner] of Object.entries(value)) {
    const lower = typed.trim().toLowerCase();
    const key = Object.hasOwn(OTHER_NAMES, lower) ? (OTHER_NAMES[lower] as string) : lower;
    for (const [name, item] of normalizeEntry(key, inner, `${place}.${typed}`)) {
      if (entries.has(name))
        throw new V4l2Error("AMBIGUOUS", `${place} gives ${quote(name)} twice, once as ${quote(typed)}. Keep one.`);
      entries.set(name, item);
    }
  }
  return Object.fromEntries(entries);
}

/** An exported profile, or bare settings. */
export function readExport(bytes: Uint8Array): { name?: string; settings: Settings } {
  const document = normalize(readJson(bytes), "profile");
  refuseNewer(document);
  if (!isMap(document)) throw invalid('A profile is a JSON object, with its settings under "settings".');
  return check(
    exportSchema,
    "settings" in document || "version" in document ? document : { settings: document },
    "profile",
  );
}
