import { settingOf } from "../../protocol/video/control-range.ts";
import type { CameraState, Control, ControlValue, DeviceInfo, Rect } from "../index.ts";
import { TIMING_KEYS } from "../timing-keys.ts";

function shellWord(word: string): string {
  return /^[\w/=,.:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** v4l2-ctl cannot take arrays or text that contains its separators, and control characters are unsafe to paste. */
function isExpressible(value: ControlValue | undefined): boolean {
  return typeof value === "string"
    ? !/[,"\p{Cc}]/u.test(value)
    : typeof value === "number" || typeof value === "bigint";
}

function geometryFlags(
  { queues, multiplanar }: DeviceInfo,
  { source, format, selections, frameRate }: CameraState,
): string[][] {
  const isOutput = queues[0] === "output";
  const [out, output] = isOutput ? ["-out", "-output"] : ["", ""];
  const area = (target: string, { left, top, width, height }: Rect) =>
    `--set-selection${output}=target=${target},left=${left},top=${top},width=${width},height=${height}`;
  const timings = Object.entries(TIMING_KEYS).map(([key, field]) => `${key}=${source.timings?.bt[field]}`);
  // v4l2-ctl takes a number as a position in the list.
  const standard = source.standards.findIndex(({ name }) => name === source.standard?.name);
  const mode = [
    source.inputs.length > 1 && `--set-input=${source.input}`,
    source.outputs.length > 1 && `--set-output=${source.output}`,
    standard >= 0 && `--set-standard=${standard}`,
    source.timings && `--set-dv-bt-timings=${timings}`,
    format && `--set-fmt-video${out}=width=${format.width},height=${format.height},pixelformat=${format.format}`,
    // v4l2-ctl cannot set a multi-planar device's rate.
    frameRate.support === "adjustable" &&
      frameRate.fps &&
      !multiplanar &&
      `--set${output}-parm=${Number(frameRate.fps.toFixed(3))}`,
  ];
  const crop = selections.canCrop && selections.crop && area("crop", selections.crop);
  const compose = selections.canCompose && selections.compose && area("compose", selections.compose);
  return [mode, [crop], [compose]].map((flags) => flags.filter((flag) => typeof flag === "string"));
}

/**
 * Builds shell commands that apply these settings. Each step is a separate command, because v4l2-ctl reorders the
 * writes within one command and accepts only one selection.
 */
export function v4l2ctlCommand(info: DeviceInfo, state: CameraState): string {
  const controls = state.controls.filter((control) => isExpressible(settingOf(control)));
  const setControls = (some: Control[]) =>
    some.length ? [`--set-ctrl=${some.map((control) => `${control.name}=${settingOf(control)}`)}`] : [];
  // Partners stay in one call, which v4l2-ctl passes on as one. An older agent gives no kinds.
  const isAuto = ({ kind, name }: Control) => (kind ? kind === "automatic" : name.includes("auto"));
  const own = controls.filter(({ origin }) => !origin);
  const call = (program: string) => (flags: string[]) =>
    flags.length ? [[program, "-d", info.path, ...flags].map(shellWord).join(" ")] : [];
  // v4l2-ctl neither configures a pipeline nor knows a vendor's controls.
  const others = setControls(controls.filter(({ origin }) => origin));
  if (info.sensor)
    return [...geometryFlags(info, state), setControls(controls)].flatMap(call("v4l2-remote")).join(" &&\n");
  const steps = [
    ...geometryFlags(info, state),
    setControls(own.filter(isAuto)),
    setControls(own.filter((control) => !isAuto(control))),
  ];
  return [...steps.flatMap(call("v4l2-ctl")), ...call("v4l2-remote")(others)].join(" &&\n");
}
