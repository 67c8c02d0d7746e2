import { V4l2Error } from "../../protocol/errors.ts";
import { numberOrText, Suboptions } from "../../protocol/node/flags/suboptions.ts";
import type { Camera, Settings } from "../index.ts";
import { TIMING_KEYS } from "../timing-keys.ts";

/** v4l2-ctl's short names, as v4l2_std_id. Some letters stand for a whole group of variants. */
const SHORT_NAMES = new Map(
  Object.entries({
    pal: 0xff,
    "pal-b": 0x7,
    "pal-g": 0x7,
    "pal-h": 0x8,
    "pal-i": 0x10,
    "pal-d": 0xe0,
    "pal-k": 0xe0,
    "pal-m": 0x100,
    "pal-n": 0x200,
    "pal-nc": 0x400,
    "pal-60": 0x800,
    ntsc: 0xb000,
    "ntsc-m": 0x1000,
    "ntsc-j": 0x2000,
    "ntsc-k": 0x8000,
    secam: 0xff_0000,
    "secam-b": 0xd_0000,
    "secam-g": 0xd_0000,
    "secam-h": 0xd_0000,
    "secam-d": 0x32_0000,
    "secam-k": 0x32_0000,
    "secam-l": 0x40_0000,
    "secam-lc": 0x80_0000,
  }),
);

/** The v4l2_std_id for a name such as "pal" or "pal-B/G", or undefined for any other name. */
const standardId = (name: string) => SHORT_NAMES.get(name.trim().toLowerCase().replace(/\/.*/, ""));

/** As in v4l2-ctl, a number is an index into the current input's standards, or a v4l2_std_id if it is too large. */
export async function standardRequest(camera: Camera, text: string): Promise<Settings["standard"]> {
  if (!isPosition(text)) return standardId(text) ?? text;
  return (await camera.source()).standards[Number(text)]?.id ?? BigInt.asUintN(64, BigInt(text.trim()));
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
