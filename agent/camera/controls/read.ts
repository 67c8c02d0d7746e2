import { CtrlFlag, CtrlType } from "../../../codec-as/constants.ts";
import { hasCode, toProblem } from "../../../protocol/errors.ts";
import { narrow } from "../../../protocol/model/basics.ts";
import type { Control } from "../../../protocol/model/control.ts";
import { snakeName } from "../../../protocol/text/names.ts";
import { callRuns } from "../../open-node/enumerate.ts";
import type { ControlKey, VideoFile } from "../../open-node/video-file.ts";
import { isOn, modesGoverning } from "./auto-modes.ts";
import { findControl, usualControlName } from "./names.ts";
import { readValue } from "./transfer.ts";
import { type Found, isControlFault, type Query, queryControl, walkControls } from "./walk.ts";

const TYPE_NAMES = new Map<number, string>([
  [CtrlType.INTEGER, "integer"],
  [CtrlType.BOOLEAN, "boolean"],
  [CtrlType.MENU, "menu"],
  [CtrlType.BUTTON, "button"],
  [CtrlType.INTEGER64, "integer64"],
  [CtrlType.STRING, "string"],
  [CtrlType.BITMASK, "bitmask"],
  [CtrlType.INTEGER_MENU, "integerMenu"],
  [CtrlType.U8, "u8"],
  [CtrlType.U16, "u16"],
  [CtrlType.U32, "u32"],
  [CtrlType.AREA, "area"],
]);

/** For drivers that list no class headings, as uvcvideo did before Linux 5.14. */
const USUAL_GROUPS = new Map([
  [0x98, "User Controls"],
  [0x99, "Codec Controls"],
  [0x9a, "Camera Controls"],
]);
const MAX_MENU_ENTRIES = 256;

const classOf = (id: number) => id >>> 16;

function typeName({ type, flags, elems }: Query): string {
  if (type === CtrlType.AREA && elems > 1) return "compound";
  return TYPE_NAMES.get(type) ?? (flags & CtrlFlag.HAS_PAYLOAD ? "compound" : "integer");
}

async function readMenu(file: VideoFile, { id, type, minimum, maximum }: Query): Promise<Control["menu"]> {
  const first = Math.max(0, Number(minimum));
  const length = Math.max(0, Math.min(MAX_MENU_ENTRIES, Number(maximum) - first + 1));
  // Each entry is a run of its own, so that a gap ends nothing.
  const entries = await callRuns(
    file,
    "VIDIOC_QUERYMENU",
    Array.from({ length }, (_, n) => [{ id, index: first + n }]),
  );
  return entries.flatMap(([entry], n) =>
    entry ? { index: first + n, label: type === CtrlType.MENU ? entry.name : String(entry.value) } : [],
  );
}

async function describe(file: VideoFile, found: Found, group: string): Promise<Control> {
  const { id } = found;
  if ("error" in found) {
    const name = usualControlName(id);
    const blank = {
      min: 0,
      max: 0,
      step: 0,
      default: 0,
      flags: 0,
      dims: [],
      elements: 0,
      elementBytes: 0,
      value: null,
    };
    return { id, name, label: name, group, type: "unknown", ...blank, error: toProblem(found.error) };
  }
  const type = typeName(found);
  // uvcvideo and older drivers sign-extend a bitmask's top bit.
  const bound = (value: bigint) => narrow(type === "bitmask" ? BigInt.asUintN(32, value) : value);
  const control: Control = {
    id,
    name: snakeName(found.name) || usualControlName(id),
    label: found.name,
    group,
    type,
    min: bound(found.minimum),
    max: bound(found.maximum),
    step: narrow(found.step),
    default: bound(found.default_value),
    flags: found.flags,
    dims: found.dims.slice(0, found.nr_of_dims),
    elements: found.elems,
    elementBytes: found.elem_size,
    value: null,
  };
  try {
    if (type === "menu" || type === "integerMenu") control.menu = await readMenu(file, found);
    if (!(found.flags & CtrlFlag.WRITE_ONLY) && type !== "button") control.value = await readValue(file, control);
  } catch (error) {
    if (!isControlFault(error)) throw error;
    control.error = toProblem(error);
  }
  return control;
}

/** Writing it does something, or moves by an amount, so it can be neither skipped nor undone. */
export function isAction({ type, flags }: Pick<Control, "type" | "flags">): boolean {
  return type === "button" || (flags & CtrlFlag.WRITE_ONLY) !== 0;
}

/** Finds the controls, and remembers their names for later calls. */
async function catalogue(file: VideoFile): Promise<{ found: Found; key: ControlKey }[]> {
  const groups = new Map(USUAL_GROUPS);
  const entries = (await walkControls(file)).flatMap((found) => {
    const query = "error" in found ? undefined : found;
    if (query?.type === CtrlType.CTRL_CLASS) groups.set(classOf(found.id), query.name);
    if (query && (query.type === CtrlType.CTRL_CLASS || query.flags & CtrlFlag.DISABLED)) return [];
    const isLevel =
      query?.type === CtrlType.INTEGER && !(query.flags & (CtrlFlag.WRITE_ONLY | CtrlFlag.EXECUTE_ON_WRITE));
    const name = snakeName(query?.name ?? "") || usualControlName(found.id);
    return { found, key: { id: found.id, name, group: groups.get(classOf(found.id)) ?? "Other Controls", isLevel } };
  });
  file.owner.controlKeys = entries.map(({ key }) => key);
  return entries;
}

export async function controlKeys(file: VideoFile): Promise<ControlKey[]> {
  return (await catalogue(file)).map(({ key }) => key);
}

function withBlocker(control: Control, autos: Control[]): Control {
  const blocker = autos.find((auto) =>
    modesGoverning(control.id).some((mode) => mode.id === auto.id && isOn(mode, auto.value)),
  );
  return blocker ? { ...control, blockedBy: blocker.name } : control;
}

export async function listControls(file: VideoFile): Promise<Control[]> {
  const controls: Control[] = [];
  for (const { found, key } of await catalogue(file)) controls.push(await describe(file, found, key.group));
  return controls.map((control) => withBlocker(control, controls));
}

async function findKey(file: VideoFile, reference: string | number): Promise<ControlKey> {
  try {
    return findControl(reference, file.owner.controlKeys ?? []);
  } catch (error) {
    // Controls can be added while a device is plugged in.
    if (!hasCode(error, "NOT_FOUND")) throw error;
    return findControl(reference, await controlKeys(file));
  }
}

async function readByKey(file: VideoFile, { id, group }: ControlKey): Promise<Control> {
  const found = await queryControl(file, id);
  if (found) return describe(file, found, group);
  file.owner.controlKeys = undefined;
  return findControl(id, await listControls(file));
}

/** One control, queried and read now. */
export async function readControl(file: VideoFile, reference: string | number): Promise<Control> {
  const control = await readByKey(file, await findKey(file, reference));
  const autos: Control[] = [];
  for (const key of file.owner.controlKeys ?? []) {
    if (modesGoverning(control.id).some(({ id }) => id === key.id)) autos.push(await readByKey(file, key));
  }
  return withBlocker(control, autos);
}

export async function readControls(file: VideoFile, references?: (string | number)[]): Promise<Control[]> {
  if (!references) return listControls(file);
  const controls: Control[] = [];
  for (const reference of references) controls.push(await readControl(file, reference));
  return controls;
}
