// Lists a device's controls. The cached list is used only to look up names, and clients always get fresh data.
import { CtrlFlag, CtrlType } from "../../../codec-as/constants.ts";
import { hasCode, toProblem } from "../../../protocol/errors.ts";
import type { Control } from "../../../protocol/model/control.ts";
import { findControl } from "../../../protocol/text/control-names.ts";
import { adapterOf } from "../../adapters/adapter.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { describe, readMenu } from "./describe.ts";
import { behaviourOf, governedBy, purposeOf } from "./kinds.ts";
import { isControlFault, queryControl, walkControls } from "./walk.ts";

/** For drivers that list no class headings, as uvcvideo did before Linux 5.14. */
const USUAL_GROUPS = new Map([
  [0x98, "User Controls"],
  [0x99, "Codec Controls"],
  [0x9a, "Camera Controls"],
]);

const classOf = (id: number) => id >>> 16;

export class Catalogue {
  /** The controls as they were last described, without their values. */
  controls: Control[] = [];
  readonly fixedMenus = new Map<number, Control["menu"]>();

  get(id: number | undefined): Control | undefined {
    return this.controls.find((control) => control.id === id);
  }
}

/** Enumerates the controls again, and updates the cache. */
export async function catalogueControls(file: VideoFile): Promise<Control[]> {
  const groups = new Map(USUAL_GROUPS);
  const controls = (await walkControls(file)).flatMap((found) => {
    const query = "error" in found ? undefined : found;
    if (query?.type === CtrlType.CTRL_CLASS) groups.set(classOf(found.id), query.name);
    // A USB camera's disabled control may still work. Other drivers use the flag for a control that does not exist.
    const isAbsent = query && query.flags & CtrlFlag.DISABLED && !file.info.bus.startsWith("usb");
    if (isAbsent || query?.type === CtrlType.CTRL_CLASS) return [];
    return describe(found, groups.get(classOf(found.id)) ?? "Other Controls");
  });
  file.memory.of(Catalogue).controls = controls;
  return controls;
}

/** Adds the menu entries, the purpose, the origin, and the names of related controls. */
async function withDetails(file: VideoFile, described: Control): Promise<Control> {
  const catalogue = file.memory.of(Catalogue);
  const control = { ...described };
  const governs = governedBy(control).flatMap((id) => catalogue.get(id)?.name ?? []);
  const partner = catalogue.get(behaviourOf(control).partner);
  const origin = await adapterOf(file)?.originOf(control.id);
  const purpose = purposeOf(control);
  if (purpose) control.purpose = purpose;
  if (origin) control.origin = origin;
  if (governs.length) control.governs = governs;
  if (partner) control.partner = partner.name;
  if (control.type !== "menu" && control.type !== "integerMenu") return control;
  try {
    control.menu = catalogue.fixedMenus.get(control.id) ?? (await readMenu(file, control));
    if (file.traits.hasFixedMenus) catalogue.fixedMenus.set(control.id, control.menu);
  } catch (error) {
    if (!isControlFault(error)) throw error;
    control.error = toProblem(error);
  }
  return control;
}

export async function describeControls(file: VideoFile): Promise<Control[]> {
  const controls: Control[] = [];
  for (const control of await catalogueControls(file)) controls.push(await withDetails(file, control));
  return controls;
}

/** Queries the driver for the current description of one control. */
export async function describeControl(file: VideoFile, reference: string | number): Promise<Control> {
  const catalogue = file.memory.of(Catalogue);
  try {
    const { id, group } = findControl(reference, catalogue.controls);
    const found = await queryControl(file, id);
    if (found) {
      const control = describe({ ...found, id }, group);
      catalogue.controls = catalogue.controls.map((old) => (old.id === id ? control : old));
      return await withDetails(file, control);
    }
  } catch (error) {
    if (!hasCode(error, "NOT_FOUND")) throw error;
  }
  // Controls can come and go while a device is plugged in.
  return withDetails(file, findControl(reference, await catalogueControls(file)));
}
