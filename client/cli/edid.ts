// --set-edid, --clear-edid, --get-edid, --info-edid and --show-edid. Their files are on the command's machine.
import { writeFileSync } from "node:fs";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { IMPORT_BYTES } from "../../protocol/limits.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import { Suboptions } from "../../protocol/node/flags/suboptions.ts";
import { blocksOf, bytesFromHex, checksumOf, EDID_BLOCK, hexOf, parseEdid } from "../../protocol/video/edid.ts";
import { EDID_TYPES, generateEdid } from "../../protocol/video/edid-types.ts";
import type { Camera } from "../index.ts";
import { EDID_MODIFIERS, modifyEdid } from "./edid-modifiers.ts";
import { readInput } from "./input-file.ts";
import type { Output, Section } from "./output.ts";
import { edidInfoLines, edidLines } from "./print/edid.ts";

export interface EdidWrite {
  pad: number;
  edid: Uint8Array;
}

const FORMATS = ["hex", "raw", "carray"] as const;

function optionsOf(flag: string, text: string, ...keys: string[]): Suboptions {
  return new Suboptions(flag, [text.replace(/^\s*(?=\d+\s*(,|$))/, "pad=")], ["pad", ...keys]);
}

/** Reads a raw or a hexadecimal EDID. A raw one starts with the bytes 0, 255, 255, which no text does. */
function decodeEdidFile(file: Uint8Array): Uint8Array {
  const [first, second, third] = file;
  if (first === 0 && second === 255 && third === 255) return file;
  const encoding = first === 255 || second === 0 ? "utf-16le" : first === 254 || first === 0 ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(file);
  return bytesFromHex(text.replace(/(#|\/\/).*|^\s*unsigned char.{0,80}\{|\};|^edid-decode \(hex\):/gm, ""));
}

function edidInFile(path: string, flags: Flags): Uint8Array {
  const edid = decodeEdidFile(readInput(path, "EDID", IMPORT_BYTES));
  if (edid.length === 0) throw invalid(`${path} holds no EDID. To remove one, use --clear-edid.`);
  if (flags["fix-edid-checksums"]) for (const block of blocksOf(edid)) block[block.length - 1] = checksumOf(block);
  return parseEdid(edid);
}

/** `edid=` is an older name for `type=`. */
function edidOf(flag: string, text: string, flags: Flags): EdidWrite {
  const options = optionsOf(
    flag,
    text.replace(/(^|,)\s*edid=/i, "$1type="),
    "type",
    "file",
    "format",
    ...EDID_MODIFIERS,
  );
  const [type, path] = [options.text("type"), options.text("file")];
  options.choice("format", FORMATS);
  if (type && path) throw invalid(`--${flag} takes type= or file=, but not both.`);
  const edid = type ? generateEdid(type) : path ? edidInFile(path, flags) : undefined;
  if (!edid) throw invalid(`--${flag} needs type=TYPE, such as type=hdmi, or file=FILE, or file=- for standard input.`);
  modifyEdid(edid, options);
  return { pad: options.number("pad") ?? 0, edid };
}

const asksForList = (text = "") => /(^|,)\s*(type|edid)=list\s*(,|$)/i.test(text);

/** Prints what needs no agent, which is --show-edid and the list of types. Returns the flags that are left. */
export function showEdids(flags: Flags, output: Output): Flags {
  const { "show-edid": shown, "set-edid": set, ...rest } = flags;
  if (asksForList(shown) || asksForList(set)) {
    const types = [...EDID_TYPES].map(([name, { description }]) => ({ name, description }));
    const lines = types.map(({ name, description }) => `${name}: ${description}`);
    output.show({ key: "edidTypes", value: types, lines: ["EDID types:", ...lines] });
  }
  if (shown !== undefined && !asksForList(shown)) {
    const { edid } = edidOf("show-edid", shown, flags);
    output.show({ key: "shownEdid", value: hexOf(edid), lines: edidLines(edid, "hex") });
  }
  return set === undefined || asksForList(set) ? rest : { ...rest, "set-edid": set };
}

/** The writes that the flags ask for. As in v4l2-ctl, the default is pad 0, and not the current input. */
export function edidWrites(flags: Flags): EdidWrite[] {
  const [clear, set] = [flags["clear-edid"], flags["set-edid"]];
  const cleared = (text: string) => ({ pad: optionsOf("clear-edid", text).number("pad") ?? 0, edid: new Uint8Array() });
  return [
    ...(clear === undefined ? [] : [cleared(clear)]),
    ...(set === undefined ? [] : [edidOf("set-edid", set, flags)]),
  ];
}

async function requireEdid(camera: Camera, pad: number): Promise<Uint8Array> {
  const edid = await camera.getEdid({ pad });
  if (edid.length) return edid;
  throw new V4l2Error("NOT_FOUND", `Input ${pad} has no EDID. Set one with --set-edid.`, { errno: "ENODATA" });
}

function getEdid(text: string, output: Output): (camera: Camera) => Promise<Section> {
  const options = optionsOf("get-edid", text, "startblock", "blocks", "format", "file");
  const { pad = 0, startblock = 0, blocks = Infinity } = options.numbers("pad", "startblock", "blocks");
  const [format = "hex", path = "-"] = [FORMATS[options.choice("format", FORMATS) ?? 0], options.text("file")];
  const isBinaryOutput = format === "raw" && path === "-" && !output.json;
  if (isBinaryOutput && process.stdout.isTTY) throw invalid("A raw EDID would garble the terminal. Give file=FILE.");
  if (isBinaryOutput) output.sendResultsToStderr();
  return async (camera) => {
    const whole = await requireEdid(camera, pad);
    const edid = whole.subarray(startblock * EDID_BLOCK, (startblock + (blocks || Infinity)) * EDID_BLOCK);
    if (edid.length === 0) throw invalid(`The EDID has ${whole.length / EDID_BLOCK} blocks, numbered from 0.`);
    const lines = format === "raw" ? [] : edidLines(edid, format);
    try {
      if (isBinaryOutput) process.stdout.write(edid);
      else if (path !== "-") writeFileSync(path, format === "raw" ? edid : `${lines.join("\n")}\n`);
    } catch (error) {
      throw invalid(`Cannot save the EDID: ${(error as Error).message}`);
    }
    return { key: "edid", value: hexOf(edid), lines: path === "-" ? lines : [] };
  };
}

export function edidReads(flags: Flags, output: Output): ((camera: Camera) => Promise<Section>)[] {
  const [get, info] = [flags["get-edid"], flags["info-edid"]];
  const pad = info === undefined ? 0 : (optionsOf("info-edid", info).number("pad") ?? 0);
  async function describe(camera: Camera): Promise<Section> {
    const lines = edidInfoLines(await requireEdid(camera, pad));
    return { key: "edidInfo", value: lines.filter(Boolean), lines };
  }
  return [...(get === undefined ? [] : [getEdid(get, output)]), ...(info === undefined ? [] : [describe])];
}
