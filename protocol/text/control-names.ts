import { Cid } from "../../codec-as/constants.ts";
import { quote, V4l2Error } from "../errors.ts";
import { isPrivateControl } from "../model/control.ts";
import { snakeName, suggestion } from "./names.ts";

/** Today's name first, then uvcvideo's from before Linux 5.16. It also names a control whose query fails. */
const SPELLINGS = new Map<number, string[]>([
  [Cid.BRIGHTNESS, ["brightness"]],
  [Cid.CONTRAST, ["contrast"]],
  [Cid.SATURATION, ["saturation"]],
  [Cid.HUE, ["hue"]],
  [Cid.GAIN, ["gain"]],
  [Cid.POWER_LINE_FREQUENCY, ["power_line_frequency"]],
  [Cid.WHITE_BALANCE_TEMPERATURE, ["white_balance_temperature"]],
  [Cid.FOCUS_ABSOLUTE, ["focus_absolute"]],
  [Cid.EXPOSURE_AUTO, ["auto_exposure", "exposure_auto"]],
  [Cid.EXPOSURE_ABSOLUTE, ["exposure_time_absolute", "exposure_absolute"]],
  [Cid.EXPOSURE_AUTO_PRIORITY, ["exposure_dynamic_framerate", "exposure_auto_priority"]],
  [Cid.FOCUS_AUTO, ["focus_automatic_continuous", "focus_auto"]],
  [
    Cid.AUTO_WHITE_BALANCE,
    ["white_balance_automatic", "white_balance_temperature_auto", "white_balance_component_auto"],
  ],
  [Cid.RED_BALANCE, ["red_balance", "white_balance_red_component"]],
  [Cid.BLUE_BALANCE, ["blue_balance", "white_balance_blue_component"]],
  [Cid.HUE_AUTO, ["hue_automatic", "hue_auto"]],
]);

function controlIdText(id: number): string {
  return `0x${id.toString(16).padStart(8, "0")}`;
}

export function usualControlName(id: number): string {
  return SPELLINGS.get(id)?.[0] ?? controlIdText(id);
}

/**
 * How a profile names a control: by its id, which every kernel keeps, and then by its name, for whoever reads the file.
 */
export function controlKeyText({ id, name }: { id: number; name: string }): string {
  return `${controlIdText(id)} ${name}`;
}

type Named = { id: number; name: string };

/** By id (decimal or hexadecimal), by the device's own name or label, or by either spelling of a renamed control. */
export function matchControl<Item extends Named>(key: string | number, controls: Item[]): Item | undefined {
  const text = String(key).trim();
  const name = snakeName(text);
  const [, number, remark] = /^(0x[\da-f]+(?= |$)|\d+$)\s*(.*)$/i.exec(text) ?? [];
  return number
    ? controls.find(
        ({ id, name }) => id === Number(number) && (!remark || !isPrivateControl(id) || name === snakeName(remark)),
      )
    : (controls.find((control) => control.name === name) ??
        controls.find(({ id }) => SPELLINGS.get(id)?.includes(name)));
}

export function findControl<Item extends Named>(key: string | number, controls: Item[]): Item {
  const found = matchControl(key, controls);
  if (found) return found;
  const text = String(key).trim();
  const names = controls.flatMap((control) => [control.name, ...(SPELLINGS.get(control.id) ?? [])]);
  throw new V4l2Error("NOT_FOUND", `The device has no control ${quote(text)}.${suggestion(text, names)}`);
}
