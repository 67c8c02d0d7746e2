import { CtrlFlag } from "../../../codec-as/constants.ts";
import { toProblem, V4l2Error } from "../../../protocol/errors.ts";
import type { Control } from "../../../protocol/model/control.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { Catalogue, describeControl, describeControls } from "./catalogue.ts";
import { behaviourOf, governedBy, locksControl, WriteOnlyValues } from "./kinds.ts";
import { Motors } from "./motors.ts";
import { readValues } from "./transfer.ts";

const isReadable = ({ type, flags }: Control) =>
  type !== "button" && type !== "unknown" && !(flags & CtrlFlag.WRITE_ONLY);

/** The automatic modes that may lock these controls, and the partners that are written together with them. */
function relatedControls(file: VideoFile, controls: Control[]): Control[] {
  const has = (id: number | undefined) => controls.some((control) => control.id === id);
  return file.memory
    .of(Catalogue)
    .controls.filter((other) => !has(other.id) && (has(behaviourOf(other).partner) || governedBy(other).some(has)));
}

/** Reads the current values of the controls, without querying their descriptions again. */
export async function withValues(file: VideoFile, described: Control[]): Promise<Control[]> {
  const wanted = [...described, ...relatedControls(file, described)];
  const values = await readValues(file, wanted.filter(isReadable));
  const controls = wanted.map(({ blockedBy: _, movingTo: __, ...control }): Control => {
    const value = values.get(control.id) ?? null;
    return value instanceof V4l2Error ? { ...control, value: null, error: toProblem(value) } : { ...control, value };
  });
  const modes = controls.filter((control) => behaviourOf(control).rules);
  const motors = file.memory.of(Motors);
  for (const control of controls) {
    const blocker = modes.find((mode) => locksControl(file.info.driver, mode, mode.value, control));
    if (blocker) control.blockedBy = blocker.name;
    const lastSent = file.memory.of(WriteOnlyValues).get(control.id);
    if (lastSent !== undefined) control.lastSent = lastSent;
    const target = motors.observe(control);
    if (target !== undefined) control.movingTo = target;
  }
  return controls.slice(0, described.length);
}

/** Queries and reads the given controls, or all of them. */
export async function readControls(file: VideoFile, references?: (string | number)[]): Promise<Control[]> {
  if (!references) return withValues(file, await describeControls(file));
  const described: Control[] = [];
  for (const reference of references) described.push(await describeControl(file, reference));
  return withValues(file, described);
}

export async function readControl(file: VideoFile, reference: string | number): Promise<Control> {
  return (await readControls(file, [reference]))[0] as Control;
}

/** Reads the positions of the motors that are moving, which is how their arrival is noticed. */
export async function checkTravel(file: VideoFile): Promise<void> {
  const catalogue = file.memory.of(Catalogue);
  await withValues(
    file,
    file.memory.of(Motors).travelling.flatMap((id) => catalogue.get(id) ?? []),
  );
}
