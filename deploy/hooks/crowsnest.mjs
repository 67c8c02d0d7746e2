#!/usr/bin/env node
// A restart hook for crowsnest. It changes the camera's section of crowsnest.conf and restarts crowsnest, both through
// Moonraker, so it needs no rights of its own. See docs/guides/restart-hooks.md.
import { realpathSync } from "node:fs";

const { env } = process;
const MOONRAKER = (env.MOONRAKER_URL ?? "http://127.0.0.1:7125").replace(/\/+$/, "");
const FILE = "crowsnest.conf";
/** The streamers' names for the formats that they do not call by their four letters. */
const FORMAT_NAMES = { MJPG: "MJPEG", RGB3: "RGB24", RGBP: "RGB565" };
/** The parts of an option's line: up to the value, the name, the value, and any comment with the line's end. */
const OPTION = /^([ \t]*([^\s#;:=[][^:=]*?)[ \t]*[:=])(.*?)([ \t]*(?:(?<=[ \t])[#;].*)?\r?\n?)$/s;

async function moonraker(method, path, body) {
  const headers = env.MOONRAKER_API_KEY ? { "x-api-key": env.MOONRAKER_API_KEY } : {};
  const response = await fetch(MOONRAKER + path, { method, body, headers, redirect: "manual" }).catch((error) => {
    throw new Error(`Moonraker cannot be reached (${error.cause?.code ?? "bad address"}). Check that it is running.`);
  });
  if (response.ok) return Buffer.from(await response.arrayBuffer());
  const advice = response.status === 401 ? " Add 127.0.0.1 to trusted_clients in moonraker.conf." : "";
  throw new Error(`Moonraker answered ${method} ${path} with status ${response.status}.${advice}`);
}

/** Each section with its options, by the numbers of their lines. A line that is indented further continues a value. */
function parseSections(lines) {
  const sections = [];
  let option;
  for (const [number, line] of lines.entries()) {
    if (/^\s*([#;]|$)/.test(line)) continue;
    const section = sections.at(-1);
    const indent = /^[ \t]*/.exec(line)[0];
    const title = /^(?:\xef\xbb\xbf)?\s*\[([^\]]*)\]/.exec(line)?.[1];
    const [, , name, value] = OPTION.exec(line) ?? [];
    if (option && indent.length > option.indent.length) option.numbers.push(number);
    else if (title !== undefined) {
      sections.push({ title, options: new Map() });
      option = undefined;
    } else if (section && name) {
      option = { indent, value: value.trim(), numbers: [number] };
      section.options.set(name.toLowerCase(), option);
    }
  }
  return sections;
}

function resolved(path) {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

function findSection(lines, device) {
  const deviceOf = ({ options }) => Buffer.from(options.get("device")?.value ?? "", "latin1").toString();
  const found = parseSections(lines).filter(
    (section) => /^cam\s/i.test(section.title) && resolved(deviceOf(section)) === resolved(device),
  );
  if (found.length === 1) return found[0];
  throw new Error(`${FILE} has ${found.length ? "more than one" : "no"} [cam] section whose device is ${device}.`);
}

/** Returns the text with the mode in the device's section, and every other byte as it was. */
function withMode(text, { device, format, resolution, fps }) {
  const lines = text.split(/(?<=\n)/);
  const { options } = findSection(lines, device);
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const added = [];

  function set(name, value) {
    const option = options.get(name);
    if (!option) return void added.push(`${options.get("device").indent}${name}: ${value}`);
    const [number] = option.numbers;
    const [, start, , old, end] = OPTION.exec(lines[number]);
    lines[number] = `${start}${old ? /^[ \t]*/.exec(old)[0] : " "}${value}${end}`;
  }

  /** crowsnest has no option for the format. It chooses MJPEG if the camera has it, and custom flags override that. */
  function setFormat(name) {
    const isCameraStreamer = /^(camera-streamer|multi)$/.test(options.get("mode")?.value);
    const flag = isCameraStreamer ? "--camera-format" : "--format";
    const given = /^((?:(?![ \t][#;]).)*[\s:=](?:--?camera-format[= ]|--format[= ]|-m) *)\w+/;
    const flags = options.get("custom_flags");
    const numbers = flags?.numbers.filter((number) => given.test(lines[number])) ?? [];
    for (const number of numbers) lines[number] = lines[number].replace(given, (_, before) => before + name);
    if (!numbers.length && name !== "MJPEG") set("custom_flags", `${flags?.value ?? ""} ${flag}=${name}`.trimStart());
  }

  set("resolution", resolution);
  if (fps) set("max_fps", Math.max(1, Math.round(fps)));
  setFormat(FORMAT_NAMES[format] ?? format);
  const last = Math.max(...[...options.values()].flatMap(({ numbers }) => numbers));
  const isEnded = lines[last].endsWith("\n");
  for (const line of added) lines[last] += isEnded ? line + newline : newline + line;
  return lines.join("");
}

function wantedMode() {
  const { V4L2_DEVICE: device, V4L2_FORMAT: format = "", V4L2_FPS: fps = "" } = env;
  const resolution = `${env.V4L2_WIDTH}x${env.V4L2_HEIGHT}`;
  if (device && /^\w{2,4}$/.test(format) && /^\d+x\d+$/.test(resolution) && /^(\d+(\.\d+)?)?$/.test(fps))
    return { device, format, resolution, fps: Number(fps) };
  throw new Error("V4L2_DEVICE, V4L2_FORMAT, V4L2_WIDTH, V4L2_HEIGHT and V4L2_FPS must give a device and a mode.");
}

try {
  const mode = wantedMode();
  // Latin-1 maps each byte to one character, so text in any encoding comes through unchanged.
  const before = (await moonraker("GET", `/server/files/config/${FILE}`)).toString("latin1");
  const after = withMode(before, mode);
  if (after !== before) {
    const form = new FormData();
    form.set("root", "config");
    form.set("file", new Blob([Buffer.from(after, "latin1")]), FILE);
    await moonraker("POST", "/server/files/upload", form);
  }
  await moonraker("POST", "/machine/services/restart?service=crowsnest");
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
