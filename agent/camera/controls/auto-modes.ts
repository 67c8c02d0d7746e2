import { Cid, Exposure } from "../../../codec-as/constants.ts";
import type { ControlValue } from "../../../protocol/model/control.ts";

export interface AutoMode {
  id: number;
  /** The controls that it overrides, and the values of its own at which it does not. */
  governs: number[];
  manualAt: number[];
}

const off = [0];

export const AUTO_MODES: AutoMode[] = [
  {
    id: Cid.EXPOSURE_AUTO,
    governs: [Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE],
    manualAt: [Exposure.MANUAL, Exposure.SHUTTER_PRIORITY],
  },
  { id: Cid.EXPOSURE_AUTO, governs: [Cid.IRIS_ABSOLUTE], manualAt: [Exposure.MANUAL, Exposure.APERTURE_PRIORITY] },
  {
    id: Cid.AUTO_WHITE_BALANCE,
    governs: [Cid.WHITE_BALANCE_TEMPERATURE, Cid.RED_BALANCE, Cid.BLUE_BALANCE],
    manualAt: off,
  },
  { id: Cid.AUTO_N_PRESET_WHITE_BALANCE, governs: [Cid.RED_BALANCE, Cid.BLUE_BALANCE], manualAt: off },
  { id: Cid.FOCUS_AUTO, governs: [Cid.FOCUS_ABSOLUTE, Cid.FOCUS_RELATIVE], manualAt: off },
  { id: Cid.AUTOGAIN, governs: [Cid.GAIN, Cid.ANALOGUE_GAIN], manualAt: off },
  { id: Cid.HUE_AUTO, governs: [Cid.HUE], manualAt: off },
  { id: Cid.AUTOBRIGHTNESS, governs: [Cid.BRIGHTNESS], manualAt: off },
  { id: Cid.CHROMA_AGC, governs: [Cid.CHROMA_GAIN], manualAt: off },
  { id: Cid.ISO_SENSITIVITY_AUTO, governs: [Cid.ISO_SENSITIVITY], manualAt: off },
];

export const modesGoverning = (id: number) => AUTO_MODES.filter(({ governs }) => governs.includes(id));

export const governedBy = (id: number) => AUTO_MODES.flatMap((mode) => (mode.id === id ? mode.governs : []));

export const isOn = (mode: AutoMode, value: ControlValue | null) =>
  typeof value === "number" && !mode.manualAt.includes(value);
