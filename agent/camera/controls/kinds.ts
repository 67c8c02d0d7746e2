// What kind of thing each control is. Whatever treats controls differently asks here.
import { Cid, CtrlFlag, Exposure } from "../../../codec-as/constants.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import { isLegal } from "../../../protocol/video/control-range.ts";
import { VendorId as Vendor } from "../../adapters/vendor/table.ts";

type Kind = "value" | "automatic" | "position" | "motion" | "action" | "reading";

interface Rule {
  /** The controls that a mode takes over, and the values of its own at which it does not. */
  governs: number[];
  manualAt: number[];
  /** The same for a driver that allows less. */
  manualAtOn?: Record<string, number[]>;
}

interface Row {
  kind: Kind;
  rules?: Rule[];
  /** The other half of its motor or its USB control. uvcvideo fills in a half that is left out from a reading. */
  partner?: number;
  /** The position that it moves. */
  drives?: number;
  /** It decides what the camera looks at. Lower numbers are written first. */
  aimOrder?: number;
  /** It writes the camera's permanent memory, which wears. */
  writesFlash?: boolean;
}

const onOrOff = (...governs: number[]): Row => ({ kind: "automatic", rules: [{ governs, manualAt: [0] }] });

const TABLE = new Map<number, Row>([
  [
    Cid.EXPOSURE_AUTO,
    {
      kind: "automatic",
      rules: [
        {
          governs: [Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE],
          manualAt: [Exposure.MANUAL, Exposure.SHUTTER_PRIORITY],
          // Its mappings have room for one manual value, so it refuses a time even under shutter priority.
          manualAtOn: { uvcvideo: [Exposure.MANUAL] },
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
  // A digital pan and tilt has only the room that the zoom gives it.
  [Cid.ZOOM_ABSOLUTE, { kind: "position", aimOrder: 1 }],
  [Cid.PAN_ABSOLUTE, { kind: "position", aimOrder: 2, partner: Cid.TILT_ABSOLUTE }],
  [Cid.TILT_ABSOLUTE, { kind: "position", aimOrder: 2, partner: Cid.PAN_ABSOLUTE }],

  // uvcvideo gives a speed as their default, and some cameras read as moving while at rest.
  [Cid.ZOOM_CONTINUOUS, { kind: "motion", drives: Cid.ZOOM_ABSOLUTE }],
  [Cid.PAN_SPEED, { kind: "motion", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_SPEED }],
  [Cid.TILT_SPEED, { kind: "motion", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_SPEED }],

  // Under uvcvideo their flags are the camera's, which may call them readable.
  [Cid.PAN_RELATIVE, { kind: "action", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_RELATIVE }],
  [Cid.TILT_RELATIVE, { kind: "action", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_RELATIVE }],
  [Cid.PAN_RESET, { kind: "action", drives: Cid.PAN_ABSOLUTE, partner: Cid.TILT_RESET }],
  [Cid.TILT_RESET, { kind: "action", drives: Cid.TILT_ABSOLUTE, partner: Cid.PAN_RESET }],
  [Cid.ZOOM_RELATIVE, { kind: "action", drives: Cid.ZOOM_ABSOLUTE }],
  [Cid.FOCUS_RELATIVE, { kind: "action", drives: Cid.FOCUS_ABSOLUTE }],
  [Cid.IRIS_RELATIVE, { kind: "action", drives: Cid.IRIS_ABSOLUTE }],

  ...[
    Vendor.LED_MODE,
    Vendor.LED_FREQUENCY,
    Vendor.FIELD_OF_VIEW,
    Vendor.HDR,
    Vendor.HDR_MODE,
    Vendor.AUTOFOCUS_MODE,
  ].map((id): [number, Row] => [id, { kind: "value" }]),
  [Vendor.AUTO_FRAMING, { kind: "value", aimOrder: 3 }],
  [Vendor.TRACKING, { kind: "value", aimOrder: 3 }],
  // Each moves the head once. They are no speeds, which is what "motion" would make of them.
  [Vendor.STEP, { kind: "action", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.RECENTRE, { kind: "action", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.PRESET_RECALL, { kind: "action", drives: Cid.PAN_ABSOLUTE }],
  [Vendor.PRESET_SAVE, { kind: "action", writesFlash: true }],
  [Vendor.SAVE_TO_CAMERA, { kind: "action", writesFlash: true }],
]);

const PLAIN: Row = { kind: "value" };

export const behaviourOf = ({ id }: { id: number }): Readonly<Row> => TABLE.get(id) ?? PLAIN;

/** The table's word, unless the driver's flags say otherwise. A vendor's own control has only those, and its name. */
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

/** Writing it is an order, and leaves no value that could be kept, compared or put back. */
export const isCommand = ({ kind }: Control) => kind === "motion" || kind === "action";

/** A value that holds, but that nothing can confirm or put back. */
export const isWriteOnlyValue = ({ kind, flags }: Control) => kind === "value" && (flags & CtrlFlag.WRITE_ONLY) !== 0;

/** By id: what was last sent to each of those. */
export class WriteOnlyValues extends Map<number, number> {}

/** Its value can change with no event. */
export function isLive({ kind, type, flags, blockedBy, error }: Control): boolean {
  if (error?.code === "NOT_READY") return true;
  if (type === "unknown" || flags & CtrlFlag.WRITE_ONLY) return false;
  if (flags & CtrlFlag.VOLATILE) return true;
  if (flags & CtrlFlag.HAS_PAYLOAD) return false;
  return kind === "position" || kind === "motion" || kind === "reading" || blockedBy !== undefined;
}

export const governedBy = (mode: { id: number }) => behaviourOf(mode).rules?.flatMap(({ governs }) => governs) ?? [];

const manualValues = (rule: Rule, driver: string) =>
  Object.entries(rule.manualAtOn ?? {}).find(([name]) => name === driver)?.[1] ?? rule.manualAt;

/** Whether the mode, at this value, takes over the control; with none given, the first that it governs. */
export function locksControl(driver: string, mode: Control, value: ControlValue | null, control?: Control): boolean {
  const rule = behaviourOf(mode).rules?.find(({ governs }) => !control || governs.includes(control.id));
  return rule !== undefined && typeof value === "number" && !manualValues(rule, driver).includes(value);
}

/** A value of the mode that frees the control; undefined if this camera, under this driver, has none. */
export function manualValueOf(driver: string, mode: Control, control: Control): number | undefined {
  const rule = behaviourOf(mode).rules?.find(({ governs }) => governs.includes(control.id));
  return rule && manualValues(rule, driver).find((value) => isLegal(mode, value));
}
