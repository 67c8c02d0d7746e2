// What a notice or a step of undo was true of. When that changes, it no longer holds.
import { plainJson } from "../../../protocol/text/json.ts";
import { settingOf } from "../../../protocol/video/control-range.ts";
import { geometrySettings } from "../../../protocol/video/geometry.ts";
import type { CameraState, Control } from "../../index.ts";

export type Fact = (state: CameraState) => unknown;

export const fingerprint = (value: unknown): string => JSON.stringify(value ?? null, plainJson);

export const modeFact: Fact = (state) => [geometrySettings(state), state.frameRate.interval, state.streaming];

/** Live readings change by themselves, and so are left out. */
const chosen = (control: Control) => [settingOf(control), control.flags];

export const controlFact =
  (id: number): Fact =>
  ({ controls }) =>
    controls.filter((control) => control.id === id).map(chosen);

export const settingsFact: Fact = (state) => [modeFact(state), state.controls.map(chosen)];
