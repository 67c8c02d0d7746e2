// What the standard controls are for. The agent's table of kinds builds on this, and the page uses it for older agents.
import { Cid } from "../../codec-as/constants.ts";

export const PURPOSES = ["exposure", "focus", "colour", "framing"] as const;
export type Purpose = (typeof PURPOSES)[number];

/** In the order in which they are shown, with each automatic mode just before what it governs. */
export const STANDARD_CONTROLS: Record<Purpose, number[]> = {
  exposure: [
    Cid.EXPOSURE_AUTO,
    Cid.EXPOSURE_ABSOLUTE,
    Cid.EXPOSURE,
    Cid.IRIS_ABSOLUTE,
    Cid.IRIS_RELATIVE,
    Cid.AUTOGAIN,
    Cid.GAIN,
    Cid.ANALOGUE_GAIN,
    Cid.DIGITAL_GAIN,
    Cid.ISO_SENSITIVITY_AUTO,
    Cid.ISO_SENSITIVITY,
    Cid.AUTOBRIGHTNESS,
    Cid.BRIGHTNESS,
    Cid.AUTO_EXPOSURE_BIAS,
    Cid.BACKLIGHT_COMPENSATION,
    Cid.WIDE_DYNAMIC_RANGE,
    Cid.EXPOSURE_AUTO_PRIORITY,
    Cid.POWER_LINE_FREQUENCY,
  ],
  focus: [
    Cid.FOCUS_AUTO,
    Cid.FOCUS_ABSOLUTE,
    Cid.FOCUS_RELATIVE,
    Cid.AUTO_FOCUS_START,
    Cid.AUTO_FOCUS_STOP,
    Cid.AUTO_FOCUS_RANGE,
    Cid.SHARPNESS,
  ],
  colour: [
    Cid.AUTO_WHITE_BALANCE,
    Cid.AUTO_N_PRESET_WHITE_BALANCE,
    Cid.WHITE_BALANCE_TEMPERATURE,
    Cid.RED_BALANCE,
    Cid.BLUE_BALANCE,
    Cid.HUE_AUTO,
    Cid.HUE,
    Cid.CHROMA_AGC,
    Cid.CHROMA_GAIN,
    Cid.SATURATION,
    Cid.CONTRAST,
    Cid.GAMMA,
  ],
  framing: [
    Cid.ZOOM_ABSOLUTE,
    Cid.PAN_ABSOLUTE,
    Cid.TILT_ABSOLUTE,
    Cid.HFLIP,
    Cid.VFLIP,
    Cid.ROTATE,
    Cid.ZOOM_CONTINUOUS,
    Cid.PAN_SPEED,
    Cid.TILT_SPEED,
    Cid.ZOOM_RELATIVE,
    Cid.PAN_RELATIVE,
    Cid.TILT_RELATIVE,
    Cid.PAN_RESET,
    Cid.TILT_RESET,
  ],
};

export const standardPurpose = (id: number): Purpose | undefined =>
  PURPOSES.find((purpose) => STANDARD_CONTROLS[purpose].includes(id));
