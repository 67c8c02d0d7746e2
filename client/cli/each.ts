// --each, which runs the command on one camera after another.
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import type { Camera, DeviceInfo, Host } from "../index.ts";
import type { Output } from "./output.ts";

const FILE_FLAGS = ["snapshot", "mjpeg", "stream-to"] as const;
const PLACEHOLDER = "{camera}";

export const titleOf = ({ label, name, path }: DeviceInfo): string => `${label ?? name} (${path})`;

const namesIn = (lists: string[]) => lists.flatMap((list) => list.split(",")).map((name) => name.trim());

export async function namedByEach(host: Host, lists: string[]): Promise<string[]> {
  const names = namesIn(lists);
  if (names.length > 1 || names[0]?.toLowerCase() !== "all") return names;
  // A node that cannot be opened may be a camera, and must not be left out in silence.
  const cameras = (await host.devices()).filter(({ kind, problem }) => kind === "camera" || problem);
  if (cameras.length === 0) throw new V4l2Error("NOT_FOUND", "There is no camera. Plug one in.");
  return cameras.map(({ id }) => id);
}

/** Refuses what would never reach the second camera, or would overwrite the first one's file. */
export function checkEach(flags: Flags): void {
  if (namesIn(flags.each ?? []).includes("")) throw invalid("--each takes cameras with commas between them, or all.");
  if (flags.device !== undefined) throw invalid("Give -d for one camera, or --each for several, not both.");
  if (flags.rename) throw invalid("Two cameras cannot have the same label. Use --rename with -d.");
  if (flags.watch) throw invalid("--watch follows one camera. Use -d, and one command for each camera.");
  if (("stream-mmap" in flags || "mjpeg" in flags) && !Number(flags["stream-count"]))
    throw invalid("With --each, a recording needs --stream-count, because the cameras take turns.");
  if (/file=|raw/i.test(flags["get-edid"] ?? "")) throw invalid("--get-edid saves one camera's EDID. Use -d.");
  const shared = FILE_FLAGS.find((name) => flags[name]?.includes(PLACEHOLDER) === false);
  if (shared) throw invalid(`With --each, the file of --${shared} needs ${PLACEHOLDER} in its name.`);
}

/** The label or id, made safe for a file's name, and different from those `used` even where case does not count. */
function fileNameOf({ label, id }: DeviceInfo, used: Set<string>): string {
  const safe = (label ?? id).replace(/[^\p{L}\p{M}\p{N}_.-]|^[.-]/gu, "_");
  let name = safe;
  for (let count = 2; used.has(name.toLowerCase()); count++) name = `${safe}-${count}`;
  used.add(name.toLowerCase());
  return name;
}

function withFileName(flags: Flags, name: string): Flags {
  const own = { ...flags };
  for (const flag of FILE_FLAGS) if (flag in own) own[flag] = own[flag]?.replaceAll(PLACEHOLDER, name);
  return own;
}

/** @param run Gets the flags with that camera's own file names. */
export async function forEachCamera(
  host: Host,
  flags: Flags,
  output: Output,
  open: (typed: string) => Promise<Camera>,
  run: (camera: Camera, flags: Flags) => Promise<void>,
): Promise<void> {
  const results: { camera: string; device?: DeviceInfo; ok: boolean }[] = [];
  const fileNames = new Set<string>();
  const print = (line: string) => output.show({ key: "results", value: results, lines: [line] });
  for (const typed of await namedByEach(host, flags.each ?? [])) {
    const opening = open(typed);
    const device = (await opening.catch(() => undefined))?.info;
    // A camera that is named twice must not make a relative move twice.
    if (device && results.some((result) => result.device?.id === device.id)) continue;
    const title = device ? titleOf(device) : typed;
    print(`${title}:`);
    const result = await output.collect(title, async () => {
      const camera = await opening;
      await run(camera, withFileName(flags, fileNameOf(camera.info, fileNames)));
    });
    results.push({ camera: typed, device, ok: !result.errors, ...result });
    print(result.errors ? "\tfailed" : "\tok");
  }
  const failures = results.filter(({ ok }) => !ok).length;
  output.note(`${results.length - failures} done, ${failures} failed.`);
}
