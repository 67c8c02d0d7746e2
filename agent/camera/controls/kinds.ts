// Classifies controls. All code that treats some controls differently from others uses this table.

import { Cid, CtrlFlag, Exposure } from "../../../codec-as/constants.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import { type Purpose, standardPurpose } from "../../../protocol/video/control-purposes.ts";
import { isLegal } from "../../../protocol/video/control-range.ts";
import { VendorId as Vendor } from "../../adapters/vendor/table.ts";

type Kind = "value" | "automatic" | "position" | "motion" | "action" | "reading";

interface AutoModeRule {
  /** The controls that an automatic mode locks, and the values of the mode at which it leaves them writable. */
  governs: number[];
  manualAt: number[];
  /** Replaces `manualAt` for drivers that allow fewer values, by driver name. */
  manualAtByDriver?: Record<string, number[]>;
}

interface Behaviour {
  kind: Kind;
  /** The group that shows a vendor's control. The standard controls have theirs from `standardPurpose`. */
  purpose?: Purpose;
  rules?: AutoModeRule[];
  /** The control that shares its motor or USB control. If only one is written, uvcvideo reads the other back. */
  partner?: number;
  /** The position control whose motor this control moves. */
  drives?: number;
  /** Set for controls that change where the camera points. Lower numbers are written first. */
  aimOrder?: number;
  /** Writing the control writes the camera's permanent memory, which wears out. */
  writesFlash?: boolean;
}

const onOrOff = (...governs: number[]): Behaviour => ({ kind: "automatic", rules: [{ governs, manualAt: [0] }] });

const TABLE = new Map<number, Behaviour>([
  [
    Cid.EXPOSURE_AUTO,
    {
      kind: "automatic",
      rules: [
        {
          governs: [Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE],
          manualAt: [Exposure.MANUAL, Exposure.SHUTTER_PRIORITY],
          // uvcvideo allows only one manual value, so it refuses an exposure time even under shutter priority.
          manualAtByDriver: { uvcvideo: [Exposure.MANUAL] },
        },
        { governs: [Cid.IRIS_ABSOLUTE], manualAt: [Exposure.MANUAL, Exposure.APERTURE_PRIORITY] },
      ],
    },
  ],
  [Cid.AUTO_WHITE_BALANCE, onOrOff(Cid.WHITE_BALANCE_TEMPERATURE, Cid.RED_BALANCE, Cid.BLUE_BALANCE)],
  [Cid.AUTO_N_PRESET_WHITE_BALANCE, onOrOff(Cid.RED_BALANCE, Cid.BLUE_BALANCE)],
  [Cid.FOCUS_AUTO, onOrOff(Cid.FOCUS_ABSOLUTE, Cid.FOCUS_RELATIVE)],
  [Cid.AUTOGAIN, onOrOff(Cid.GAIN, Cid.ANALOGUE_GAIN)],
  [Cid.HUE_AUTO, onOrOff(Cid.HUE)],
  [Cid.AUTOBRIGHTNESS, onOrOff(Cid.BRIGHTNESS)],
  [Cid.CHROMA_AGC, onOrOff(Cid.CHROMA_GAIN)],
  [Cid.ISO_SENSITIVITY_AUTO, onOrOff(Cid.ISO_SENSITIVITY)],
  // Despite their names, these only tune an automatic mode.
  [Cid.EXPOSURE_AUTO_PRIORITY, { kind: "value" }],
  [Cid.AUTO_FOCUS_RANGE, { kind: "value" }],

  [Cid.RED_BALANCE, { kind: "value", partner: Cid.BLUE_BALANCE }],
  [Cid.BLUE_BALANCE, { kind: "value", partner: Cid.RED_BALANCE }],

  [Cid.FOCUS_ABSOLUTE, { kind: "position" }],
  [Cid.IRIS_ABSOLUTE, { kind: "position" }],
  // The range of a digital pan and tilt depends on the zoom, so the zoom is written first.
  [Cid.ZOOM_ABSOLUTE, { kind: "position", aimOrder: 1 }],
  [Cid.PAN_ABSOLUTE, { kind: "position", aimOrder: 2, partner: Cid.TILT_ABSOLUTE }],
  [Cid.TILT_ABSOLUTE, { kind: "position", aimOrder: 2, partner: Cid.PAN_ABSOLUTE }],

  // uvcvideo reports a nonzero speed as the default of these, and some cameras report a speed while at rest.
  [Cid.ZOOM_CONTINUOUS, { kind: "motion", drives: Cid.ZOOM_ABSOLUTE }],
  [Cid.PAN_SPEED, { kind: "motion", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_SPEED }],
  [Cid.TILT_SPEED, { kind: "motion", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_SPEED }],

  // uvcvideo takes the flags of these from the camera, which may wrongly report them as readable.
  [Cid.PAN_RELATIVE, { kind: "action", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_RELATIVE }],
  [Cid.TILT_RELATIVE, { kind: "action", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_RELATIVE }],
  [Cid.PAN_RESET, { kind: "action", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_RESET }],
  [Cid.TILT_RESET, { kind: "action", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_RESET }],
  [Cid.ZOOM_RELATIVE, { kind: "action", drives: Cid.ZOOM_ABSOLUTE }],
  [Cid.FOCUS_RELATIVE, { kind: "action", drives: Cid.FOCUS_ABSOLUTE }],
  [Cid.IRIS_RELATIVE, { kind: "action", drives: Cid.IRIS_ABSOLUTE }],

  [Vendor.LED_MODE, { kind: "value" }],
  [Vendor.LED_FREQUENCY, { kind: "value" }],
  [Vendor.HDR, { kind: "value", purpose: "exposure" }],
  [Vendor.HDR_MODE, { kind: "value", purpose: "exposure" }],
  [Vendor.AUTOFOCUS_MODE, { kind: "value", purpose: "focus" }],
  [Vendor.FIELD_OF_VIEW, { kind: "value", purpose: "framing" }],
  [Vendor.AUTO_FRAMING, { kind: "value", purpose: "framing", aimOrder: 3 }],
  [Vendor.TRACKING, { kind: "value", purpose: "framing", aimOrder: 3 }],
  // Each of these moves the camera once, so they are actions and not speeds.
  [Vendor.STEP, { kind: "action", purpose: "framing", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.RECENTRE, { kind: "action", purpose: "framing", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.PRESET_RECALL, { kind: "action", purpose: "framing", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.PRESET_SAVE, { kind: "action", purpose: "framing", writesFlash: true }],
  [Vendor.SAVE_TO_CAMERA, { kind: "action", writesFlash: true }],
]);

const PLAIN: Behaviour = { kind: "value" };

export const behaviourOf = ({ id }: { id: number }): Readonly<Behaviour> => TABLE.get(id) ?? PLAIN;

export const purposeOf = (control: { id: number }) => behaviourOf(control).purpose ?? standardPurpose(control.id);

/** Takes the kind from the table, unless the driver's flags contradict it. Unlisted controls go by flags and name. */
export function kindOf({ id, name, type, flags }: Pick<Control, "id" | "name" | "type" | "flags">): Kind {
  const listed = TABLE.get(id)?.kind;
  if (flags & CtrlFlag.READ_ONLY) return "reading";
  if (listed === "motion" || listed === "action") return listed;
  if (type === "button" || flags & CtrlFlag.WRITE_ONLY)
    return listed === "position" || listed === "value" ? listed : "action";
  // The kernel's framework drops writes to a volatile control, unless it has this flag too.
  if (flags & CtrlFlag.VOLATILE && !(flags & CtrlFlag.EXECUTE_ON_WRITE)) return "reading";
  return listed ?? (name.includes("auto") && (type === "boolean" || type === "menu") ? "automatic" : "value");
}

/** Whether a write is a command, which leaves no value that could be saved, compared or restored. */
export const isCommand = ({ kind }: Control) => kind === "motion" || kind === "action";

/** Whether the control keeps a value that cannot be read back, and so cannot be confirmed or restored. */
export const isWriteOnlyValue = ({ kind, flags }: Control) => kind === "value" && (flags & CtrlFlag.WRITE_ONLY) !== 0;

/** The last value written to each write-only control, by id. */
export class WriteOnlyValues extends Map<number, number> {}

/** Whether the control's value can change without an event, so that it must be polled. */
export function needsPolling({ kind, type, flags, blockedBy, error }: Control): boolean {
  if (error?.code === "NOT_READY") return true;
  if (type === "unknown" || flags & CtrlFlag.WRITE_ONLY) return false;
  if (flags & CtrlFlag.VOLATILE) return true;
  if (flags & CtrlFlag.HAS_PAYLOAD) return false;
  return kind === "position" || kind === "motion" || kind === "reading" || blockedBy !== undefined;
}

export const governedBy = (mode: { id: number }) => behaviourOf(mode).rules?.flatMap(({ governs }) => governs) ?? [];

const manualValues = (rule: AutoModeRule, driver: string) =>
  Object.entries(rule.manualAtByDriver ?? {}).find(([name]) => name === driver)?.[1] ?? rule.manualAt;

/** Whether the mode, at this value, locks the control. Without a control, the mode's first rule is used. */
export function locksControl(driver: string, mode: Control, value: ControlValue | null, control?: Control): boolean {
  const rule = behaviourOf(mode).rules?.find(({ governs }) => !control || governs.includes(control.id));
  return rule !== undefined && typeof value === "number" && !manualValues(rule, driver).includes(value);
}

/** Returns a value of the mode that unlocks the control, or undefined if this camera and driver have none. */
export function manualValueOf(driver: string, mode: Control, control: Control): number | undefined {
  const rule = behaviourOf(mode).rules?.find(({ governs }) => governs.includes(control.id));
  return rule && manualValues(rule, driver).find((value) => isLegal(mode, value));
}
