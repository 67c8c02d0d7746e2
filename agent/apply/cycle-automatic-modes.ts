// After power-up, some USB cameras ignore a manual value until its automatic mode has been switched on once.
import type { Control } from "../../protocol/model/control.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { isLegal, settingOf } from "../../protocol/video/control-range.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { behaviourOf, governedBy, locksControl } from "../camera/controls/kinds.ts";
import { readControls } from "../camera/controls/read.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { Outcome } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";

/** A value that switches the mode on without handing it a focus or an iris, which it would move. */
function automaticValue(driver: string, mode: Control, governed: Control[]): number | undefined {
  const motors = governed.filter((control) => control.kind !== "value" && !control.blockedBy);
  const candidates = [mode.value, mode.default, ...(mode.menu?.map(({ index }) => index) ?? [1])].map(Number);
  return candidates.find(
    (value) =>
      isLegal(mode, value) &&
      locksControl(driver, mode, value) &&
      !motors.some((motor) => locksControl(driver, mode, value, motor)),
  );
}

/** Leaves the mode and its controls as they were. */
async function cycle(file: VideoFile, mode: Control, governed: Control[]): Promise<void> {
  const automatic = automaticValue(file.info.driver, mode, governed);
  if (automatic === undefined || mode.value === null || !isLegal(mode, mode.value)) return;
  await writeTogether(file, [{ control: mode, value: automatic }]);
  if (automatic === mode.value) return;
  await writeTogether(file, [{ control: mode, value: mode.value }]);
  for (const control of governed) {
    const value = control.kind === "value" ? settingOf(control) : undefined;
    if (value !== undefined) await writeTogether(file, [{ control, value }]);
  }
}

/**
 * Switches each automatic mode on, and straight back, if these settings rely on its manual state. A mode that the
 * camera refuses is skipped, and the apply that follows reports what it cannot set.
 *
 * @param mayBeInUse Whether the camera may be streaming with these settings already. If its values then match them, it
 * is left alone, because the picture would flash.
 */
export async function cycleAutomaticModes(
  file: VideoFile,
  { controls = {} }: Settings,
  mayBeInUse: () => Promise<boolean>,
): Promise<void> {
  if (!file.info.bus.startsWith("usb")) return;
  const writes = await planControls(file, controls, new Outcome({ partial: true, isProfile: true }));
  const catalogue = file.memory.of(Catalogue);
  for (const known of catalogue.controls.filter((control) => behaviourOf(control).rules)) {
    const ids = governedBy(known).filter((id) => catalogue.get(id));
    const related = writes.filter(({ control }) => control.id === known.id || ids.includes(control.id));
    const endsAutomatic = related.some(({ control, value }) => locksControl(file.info.driver, control, value));
    if (related.length === 0 || endsAutomatic || !ids.some((id) => catalogue.get(id)?.kind === "value")) continue;
    if (related.every(({ control, value }) => control.value === value) && (await mayBeInUse())) continue;
    const [mode, ...governed] = (await readControls(file, [known.id, ...ids]).catch(ignoreRefusal)) ?? [];
    if (mode) await cycle(file, mode, governed).catch(ignoreRefusal);
  }
}
