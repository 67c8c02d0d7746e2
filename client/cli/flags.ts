import { parseArgs } from "node:util";
import { invalid } from "../../protocol/errors.ts";
import { suggestion } from "../../protocol/text/names.ts";

const flag = { type: "boolean" } as const;
const text = { type: "string" } as const;
/** Given more than once, the lists join. */
const list = { type: "string", multiple: true } as const;
const short = <Option>(option: Option, letter: string) => ({ ...option, short: letter });

/** v4l2-ctl's flags. As there, a unique start of one is enough. */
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
  "stream-mmap": text,
  "stream-count": text,
  "stream-skip": text,
  "stream-to": text,
};

const OURS = {
  url: text,
  token: text,
  json: flag,
  strict: flag,
  wait: flag,
  watch: flag,
  measure: text,
  snapshot: text,
  mjpeg: text,
  width: text,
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
  "list-hosts": flag,
  "host-name": text,
  hosts: text,
  cameras: text,
  "nats-creds": text,
  "nats-ca": text,
  "nats-cert": text,
  "nats-key": text,
};

export const OPTIONS = { ...V4L2_CTL, ...OURS };
/** The flags whose number may be left out. */
const DEFAULTS: Record<string, string> = {
  measure: "3",
  "stream-mmap": "4",
  "get-subdev-fmt": "0",
  "get-subdev-fps": "0",
  "list-subdev-mbus-codes": "0",
};

export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];

function fullName(typed: string): string {
  const name = typed.toLowerCase();
  if (Object.hasOwn(OPTIONS, name)) return name;
  const matches = Object.keys(V4L2_CTL).filter((candidate) => candidate.startsWith(name));
  // A start that was unique before the sub-device flags came still is.
  const older = matches.filter((match) => !match.includes("-subdev-"));
  const [only, ...others] = older.length ? older : matches;
  if (only && others.length === 0) return only;
  if (matches.length > 1) throw invalid(`--${typed} could be ${matches.map((match) => `--${match}`).join(" or ")}.`);
  throw invalid(
    `--${typed} is not supported.${suggestion(
      name,
      Object.keys(OPTIONS).map((option) => `--${option}`),
    )} See --help.`,
  );
}

export function parseFlags(args: string[]): Flags {
  const spelt = args.map((arg, index) => {
    const [, name, value] = /^--([^=]+)(=.*)?$/s.exec(arg) ?? [];
    if (!name) return arg;
    const fallback = /^([\d.]|pad=)/.test(args[index + 1] ?? "") ? undefined : DEFAULTS[fullName(name)];
    return `--${fullName(name)}${value ?? (fallback ? `=${fallback}` : "")}`;
  });
  // A lenient pass first, for messages of our own.
  for (const token of parseArgs({ args: spelt, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional")
      throw invalid(`"${token.value}" belongs to no flag. Put quotes around a value that has spaces.`);
    if (token.kind === "option" && !Object.hasOwn(OPTIONS, token.name))
      throw invalid(`${token.rawName} is not supported. See --help.`);
  }
  try {
    return parseArgs({ args: spelt, options: OPTIONS }).values;
  } catch (error) {
    throw invalid((error as Error).message.replaceAll("\n", " "));
  }
}
