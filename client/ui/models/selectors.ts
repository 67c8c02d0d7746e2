// Selectors for the part of the state that a notice depends on. The notice is removed when that part changes.
import { plainJson } from "../../../protocol/text/json.ts";
import { settingOf } from "../../../protocol/video/control-range.ts";
import { geometrySettings } from "../../../protocol/video/geometry.ts";
import type { CameraState, Control } from "../../index.ts";

export type StateSelector = (state: CameraState) => unknown;

export const fingerprint = (value: unknown): string => JSON.stringify(value ?? null, plainJson);

export const selectMode: StateSelector = (state) => [
  geometrySettings(state),
  state.frameRate.interval,
  state.streaming,
];

/** Live readings change by themselves, and so are left out. */
const chosen = (control: Control) => [settingOf(control), control.flags];

export const selectControl =
  (id: number): StateSelector =>
  ({ controls }) =>
    controls.filter((control) => control.id === id).map(chosen);

export const selectSettings: StateSelector = (state) => [selectMode(state), state.controls.map(chosen)];
