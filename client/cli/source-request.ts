import { V4l2Error } from "../../protocol/errors.ts";
import type { Camera, Settings } from "../index.ts";
import { TIMING_KEYS } from "../timing-keys.ts";
import { STANDARD_FAMILIES } from "./print/sources.ts";
import { numberOrText, Suboptions } from "./suboptions.ts";

/** What "pal", "ntsc" and "secam" stand for alone: V4L2_STD_PAL, V4L2_STD_NTSC and V4L2_STD_SECAM. */
const WHOLE_FAMILIES: Record<string, number> = { PAL: 0xff, NTSC: 0xb000, SECAM: 0xff_0000 };

/** "pal" or "pal-B/G" as an id; undefined for any other name. */
function standardId(name: string): number | undefined {
  const [, family = "", variants] = /^([a-z]+)(?:-(.+))?$/i.exec(name.trim()) ?? [];
  if (!variants)
    return Object.hasOwn(WHOLE_FAMILIES, family.toUpperCase()) ? WHOLE_FAMILIES[family.toUpperCase()] : undefined;
  const [, firstBit = 0, known = []] = STANDARD_FAMILIES.find(([each]) => each === family.toUpperCase()) ?? [];
  const bits = variants
    .split("/")
    .map((variant) => known.findIndex((each) => each.toLowerCase() === variant.toLowerCase()));
  return bits.includes(-1) ? undefined : bits.reduce((id, bit) => id | (1 << (firstBit + bit)), 0);
}

/** As in v4l2-ctl, a number is a position in the current input's list. */
export async function standardRequest(camera: Camera, text: string): Promise<Settings["standard"]> {
  if (!isPosition(text)) return standardId(text) ?? text;
  const standard = (await camera.source()).standards[Number(text)];
  if (!standard)
    throw new V4l2Error("NOT_FOUND", `The current input lists no standard number ${text}. See --list-standards.`);
  return standard.id;
}

export const isPosition = (text: string) => /^\s*(\d+|0x[\da-f]+)\s*$/i.test(text);

export class TimingsArgument {
  #options: Suboptions;

  constructor(lists: string[]) {
    this.#options = new Suboptions(
      "set-dv-bt-timings",
      lists,
      ["index", "query", "clear", ...Object.keys(TIMING_KEYS)],
      "name",
    );
  }

  async request(camera: Camera): Promise<Settings["timings"]> {
    const options = this.#options;
    const listed = options.number("index") ?? options.text("name");
    if (listed !== undefined) return typeof listed === "string" ? numberOrText(listed) : listed;
    const isQuery = options.text("query") !== undefined;
    const start =
      options.text("clear") === undefined ? (await (isQuery ? camera.detect() : camera.source())).timings : undefined;
    if (isQuery && !start)
      throw new V4l2Error(
        "NO_SIGNAL",
        "No timings can be sensed on the current input. Check the source and its cable.",
      );
    const fields = Object.entries(TIMING_KEYS).flatMap(([key, field]) =>
      options.number(key) === undefined ? [] : [[field, options.number(key)]],
    );
    return { ...start?.bt, ...Object.fromEntries(fields) };
  }
}
