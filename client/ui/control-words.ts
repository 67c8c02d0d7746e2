// People's words for the standard controls and their menu entries. Other controls keep the driver's.
import { Cid, Exposure } from "../../codec-as/constants.ts";
import type { Control } from "../index.ts";
import { type PlainKey, t } from "./text/messages.ts";
import { ENGLISH } from "./text/messages-en.ts";
import { unitOf, withUnit } from "./units.ts";

/** The catalogue's keys use the kernel's constants, without V4L2_CID_. */
const CONSTANTS = new Map<number, string>(Object.entries(Cid).map(([name, id]) => [id, name]));

const lookUp = (key: string) => (Object.hasOwn(ENGLISH, key) ? t(key as PlainKey) : undefined);

export const labelOf = ({ id, label }: Pick<Control, "id" | "label">): string =>
  lookUp(`control.${CONSTANTS.get(id)}`) ?? label;

export function entryLabel(control: Control, { index, label }: { index: number; label: string }): string {
  const { id, menu } = control;
  // Most webcams have no iris, and call their only automatic mode aperture priority.
  const isOnlyAuto =
    id === Cid.EXPOSURE_AUTO &&
    index === Exposure.APERTURE_PRIORITY &&
    !menu?.some((each) => each.index === Exposure.AUTO);
  return (
    lookUp(`control.${CONSTANTS.get(id)}.${isOnlyAuto ? Exposure.AUTO : index}`) ?? withUnit(label, unitOf(control))
  );
}

export const hexText = (value: number | bigint): string => `0x${value.toString(16).padStart(8, "0")}`;

/** Whether each word of the search is in one of the control's names or in its id. */
export function matchesSearch(control: Control, search: string): boolean {
  const names = [labelOf(control), control.label, control.name, hexText(control.id)].join(" ").toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => names.includes(word));
}
