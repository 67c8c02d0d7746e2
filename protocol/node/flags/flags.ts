import { parseArgs } from "node:util";
import { invalid } from "../../errors.ts";
import { suggestion } from "../../text/names.ts";
import { UNSUPPORTED_FLAGS, whyUnsupported } from "./unsupported-flags.ts";

const flag = { type: "boolean" } as const;
const text = { type: "string" } as const;
/** If such a flag is given more than once, its lists are joined. */
const list = { type: "string", multiple: true } as const;
const short = <Option>(option: Option, letter: string) => ({ ...option, short: letter });

/** v4l2-ctl's flags. As in v4l2-ctl, a unique prefix of a flag is accepted. */
const V4L2_CTL = {
  device: short(text, "d"),
  help: short(flag, "h"),
  version: flag,
  "list-devices": flag,
  info: short(flag, "D"),
  all: flag,
  "get-parm": short(flag, "P"),
  "set-parm": short(text, "p"),
  "get-output-parm": flag,
  "set-output-parm": text,
  "list-formats": flag,
  "list-formats-ext": flag,
  "list-formats-out": flag,
  "list-formats-out-ext": flag,
  "list-framesizes": text,
  "list-frameintervals": list,
  "get-fmt-video": short(flag, "V"),
  "set-fmt-video": short(list, "v"),
  "try-fmt-video": list,
  "get-fmt-video-out": short(flag, "X"),
  "set-fmt-video-out": short(list, "x"),
  "try-fmt-video-out": list,
  "get-cropcap": flag,
  "get-crop": flag,
  "set-crop": list,
  "get-selection": text,
  "set-selection": list,
  "get-cropcap-output": flag,
  "get-crop-output": flag,
  "set-crop-output": list,
  "get-selection-output": text,
  "set-selection-output": list,
  "list-inputs": short(flag, "n"),
  "get-input": short(flag, "I"),
  "set-input": short(text, "i"),
  "list-outputs": short(flag, "N"),
  "get-output": short(flag, "O"),
  "set-output": short(text, "o"),
  "list-standards": flag,
  "get-standard": short(flag, "S"),
  "set-standard": short(text, "s"),
  "get-detected-standard": flag,
  "list-dv-timings": flag,
  "get-dv-timings": flag,
  "set-dv-bt-timings": list,
  "query-dv-timings": flag,
  "list-ctrls": short(flag, "l"),
  "list-ctrls-menus": short(flag, "L"),
  "get-ctrl": short(list, "C"),
  "set-ctrl": short(list, "c"),
  "stream-mmap": text,
  "stream-count": text,
  "stream-skip": text,
  "stream-to": text,
};

/** These are matched second, so that a prefix which is unique in V4L2_CTL keeps the meaning that scripts rely on. */
const MORE_V4L2_CTL = {
  "get-subdev-fmt": text,
  "set-subdev-fmt": text,
  "try-subdev-fmt": text,
  "get-subdev-selection": text,
  "set-subdev-selection": text,
  "try-subdev-selection": text,
  "get-subdev-fps": text,
  "set-subdev-fps": text,
  "list-subdev-mbus-codes": text,
  "list-subdev-framesizes": text,
  "list-subdev-frameintervals": text,
  concise: short(flag, "k"),
  verbose: flag,
  silent: flag,
  wrapper: short(flag, "w"),
  sleep: text,
  "get-priority": flag,
  "list-fields": flag,
  "list-fields-out": flag,
  "get-dv-timings-cap": flag,
  "get-edid": text,
  "set-edid": text,
  "clear-edid": text,
  "info-edid": text,
  "show-edid": text,
  "fix-edid-checksums": flag,
  "stream-user": text,
  "stream-poll": flag,
  "stream-lossless": flag,
  "stream-no-query": flag,
};

const OWN_FLAGS = {
  url: text,
  token: text,
  json: flag,
  strict: flag,
  wait: flag,
  watch: flag,
  "follow-signal": text,
  measure: text,
  snapshot: text,
  mjpeg: text,
  width: text,
  quality: text,
  rotate: text,
  mirror: flag,
  skip: text,
  keep: text,
  fps: text,
  "list-profiles": flag,
  "save-profile": text,
  "apply-profile": text,
  "delete-profile": text,
  "default-profile": text,
  "no-default-profile": flag,
  "export-profile": text,
  "import-profile": text,
  "profile-name": text,
  replace: flag,
  each: list,
  rename: text,
  history: flag,
  reserve: text,
  release: flag,
  "force-release": flag,
  "create-token": text,
  role: text,
  for: text,
  "list-tokens": flag,
  "revoke-token": text,
  "list-hosts": flag,
  "host-name": text,
  hosts: text,
  cameras: text,
  "nats-creds": text,
  "nats-ca": text,
  "nats-cert": text,
  "nats-key": text,
};

export const OPTIONS = { ...V4L2_CTL, ...MORE_V4L2_CTL, ...OWN_FLAGS };
/** Default values for the flags whose number may be left out. */
const DEFAULTS: Record<string, string> = {
  measure: "3",
  reserve: "10m",
  "stream-mmap": "4",
  "stream-user": "4",
  "get-edid": "0",
  "clear-edid": "0",
  "info-edid": "0",
  "get-subdev-fmt": "0",
  "get-subdev-fps": "0",
  "list-subdev-mbus-codes": "0",
};

/** Each flag that modifies a capture, and the capture flags that it applies to. */
export const PICTURE_MODIFIERS = {
  width: ["snapshot", "mjpeg"],
  quality: ["snapshot", "mjpeg"],
  rotate: ["snapshot", "mjpeg"],
  mirror: ["snapshot", "mjpeg"],
  skip: ["snapshot"],
  keep: ["snapshot"],
  fps: ["mjpeg", "stream-mmap"],
  "stream-count": ["stream-mmap", "mjpeg"],
  "stream-skip": ["stream-mmap"],
  "stream-to": ["stream-mmap"],
} as const;

export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];

/** v4l2-ctl lets these take a pad or a media bus code, of which only 0 is supported. */
const TAKES_ZERO = /^(list-formats(-out)?(-ext)?|list-dv-timings|get-dv-timings-cap)$/;
const HELP = /^help-(all|io|meta|misc|overlay|sdr|selection|stds|streaming|subdev|tuner|vbi|vidcap|vidout|edid)$/;

function refuse(typed: string, name: string): never {
  const reason = whyUnsupported(name);
  if (reason) throw invalid(`${typed} is not supported: ${reason}.`);
  const flags = Object.keys(OPTIONS).map((option) => `--${option}`);
  throw invalid(`${typed} is not supported.${name.length > 1 ? suggestion(name, flags) : ""} See --help.`);
}

export function fullName(typed: string): string {
  const name = typed.toLowerCase();
  if (Object.hasOwn(OPTIONS, name)) return name;
  if (HELP.test(name)) return "help";
  if (name.length > 1 && whyUnsupported(name)) refuse(`--${typed}`, name);
  const groups = [Object.keys(V4L2_CTL), Object.keys(MORE_V4L2_CTL), UNSUPPORTED_FLAGS.flatMap(([, flags]) => flags)];
  const matches = groups.map((group) => group.filter((each) => each.startsWith(name))).find(({ length }) => length);
  const [only = name, ...others] = matches ?? [];
  if (others.length) throw invalid(`--${typed} could be ${matches?.map((match) => `--${match}`).join(" or ")}.`);
  return Object.hasOwn(OPTIONS, only) ? only : refuse(`--${typed}`, only);
}

/** Expands each abbreviated flag, and attaches an optional value, whether it is the next argument or the default. */
function expandFlags(args: string[]): string[] {
  const words = [...args];
  const expanded: string[] = [];
  for (let arg = words.shift(); arg !== undefined; arg = words.shift()) {
    const [, typed, given] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    if (!typed) {
      expanded.push(arg);
      continue;
    }
    const name = fullName(typed);
    const mayFollow = (name in DEFAULTS || TAKES_ZERO.test(name)) && /^([\d.]|[a-z]+=)/.test(words[0] ?? "");
    const value = given ?? (mayFollow ? words.shift() : DEFAULTS[name]);
    if (TAKES_ZERO.test(name) && Number(value?.replace(/^pad=/, "") ?? 0) !== 0)
      throw invalid(`--${name} is not supported with a pad or a media bus code other than 0.`);
    // The two flags differ only in the kind of buffer on the host, which the agent chooses.
    const meant = name === "stream-user" ? "stream-mmap" : name;
    expanded.push(value === undefined || TAKES_ZERO.test(name) ? `--${meant}` : `--${meant}=${value}`);
  }
  return expanded;
}

export function parseFlags(args: string[], warn = (_: string) => {}): Flags {
  const devices: (string | undefined)[] = [];
  const expanded = expandFlags(args);
  // A lenient first pass finds mistakes for which we have clearer messages than parseArgs.
  for (const token of parseArgs({ args: expanded, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional")
      throw invalid(`"${token.value}" belongs to no flag. Put quotes around a value that has spaces.`);
    if (token.kind === "option" && !Object.hasOwn(OPTIONS, token.name)) refuse(token.rawName, token.name);
    if (token.kind === "option" && token.name === "device") devices.push(token.value);
  }
  if (devices.length > 1)
    warn(`-d is given ${devices.length} times, and only the last counts: ${devices.at(-1)}. For several, use --each.`);
  try {
    return parseArgs({ args: expanded, options: OPTIONS }).values;
  } catch (error) {
    throw invalid((error as Error).message.replaceAll("\n", " "));
  }
}
