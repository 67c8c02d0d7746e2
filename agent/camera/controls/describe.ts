// A control as the driver describes it, without its value.
import { CtrlFlag, CtrlType } from "../../../codec-as/constants.ts";
import { toProblem } from "../../../protocol/errors.ts";
import { narrow, type Problem } from "../../../protocol/model/basics.ts";
import type { Control } from "../../../protocol/model/control.ts";
import { usualControlName } from "../../../protocol/text/control-names.ts";
import { snakeName } from "../../../protocol/text/names.ts";
import { hasRange } from "../../../protocol/video/control-range.ts";
import { callRuns } from "../../ioctl/enumerate.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { kindOf } from "./kinds.ts";
import type { Query, QueryResult } from "./walk.ts";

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
const MAX_MENU_ENTRIES = 256;
/** How far a menu with no known range is searched. uvcvideo keeps a menu's entries as the bits of one word. */
const LAST_UVC_MENU_INDEX = 31;

/** From about Linux 6.16, uvcvideo disables a control after one failed range query, but still passes writes on. */
function disabledProblem(name: string): Problem {
  const cause = `The driver has marked ${name} as disabled, because the camera once failed to report its range.`;
  const cure = "Setting it may still work, on some cameras only while they stream. A replug clears the mark.";
  return { code: "KERNEL", message: `${cause} ${cure}` };
}

function typeName({ type, flags, elems }: Query): string {
  if (type === CtrlType.AREA && elems > 1) return "compound";
  return TYPE_NAMES.get(type) ?? (flags & CtrlFlag.HAS_PAYLOAD ? "compound" : "integer");
}

export async function readMenu(file: VideoFile, control: Control): Promise<Control["menu"]> {
  const { id, type, min } = control;
  const max = hasRange(control) ? control.max : LAST_UVC_MENU_INDEX;
  const first = Math.max(0, Number(min));
  const length = Math.max(0, Math.min(MAX_MENU_ENTRIES, Number(max) - first + 1));
  // Each entry is queried as a separate run, so that a gap in the menu does not end the enumeration.
  const entries = await callRuns(
    file,
    "VIDIOC_QUERYMENU",
    Array.from({ length }, (_, n) => [{ id, index: first + n }]),
  );
  return entries.flatMap(([entry], n) =>
    entry ? { index: first + n, label: type === "menu" ? entry.name : String(entry.value) } : [],
  );
}

export function describe(found: QueryResult, group: string): Control {
  const { id } = found;
  if ("error" in found) {
    const name = usualControlName(id);
    const known = { id, name, label: name, group, type: "unknown", flags: 0 };
    const blank = { min: 0, max: 0, step: 0, default: 0, dims: [], elements: 0, elementBytes: 0, value: null };
    return { ...known, kind: kindOf(known), ...blank, error: toProblem(found.error) };
  }
  const type = typeName(found);
  const known = {
    id,
    name: snakeName(found.name) || usualControlName(id),
    label: found.name,
    group,
    type,
    flags: found.flags,
  };
  // uvcvideo and older drivers sign-extend a bitmask's top bit.
  const bound = (value: bigint) => narrow(type === "bitmask" ? BigInt.asUintN(32, value) : value);
  return {
    ...known,
    kind: kindOf(known),
    min: bound(found.minimum),
    max: bound(found.maximum),
    step: narrow(found.step),
    default: bound(found.default_value),
    dims: found.dims.slice(0, found.nr_of_dims),
    elements: found.elems,
    elementBytes: found.elem_size,
    value: null,
    ...(found.flags & CtrlFlag.DISABLED ? { error: disabledProblem(known.name) } : {}),
  };
}
