// Decides which of the changes that a watcher has found are a client's, and which are another program's.
import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { Change } from "../../protocol/model/state.ts";
import { isSetting } from "../../protocol/video/control-range.ts";
import { differences, videoReadings } from "../apply/note-changes.ts";
import { type ChangeSet, readableValue, type SettingChange } from "../camera/change-set.ts";
import { needsPolling } from "../camera/controls/kinds.ts";
import type { DriverState } from "../camera/state.ts";

/** A job that has just written to the device. */
export interface Write {
  by?: string;
  changeSet: ChangeSet;
}

/** What a change event has, and what the history gains. */
export interface Part {
  change: Change;
  entries: SettingChange[];
}

/** Leaves out what changes by itself: read-outs, and values under an automatic mode. `OthersMoves` follows motors. */
function controlChange(old: Control | undefined, now: Control): SettingChange[] {
  if (!old || !isSetting(old) || !isSetting(now) || now.flags & CtrlFlag.VOLATILE || now.kind === "position") return [];
  const [from, to] = [readableValue(old, old.value), readableValue(now, now.value)];
  return from === to ? [] : [{ setting: now.name, old: from, new: to }];
}

/** Splits the change from `before` to `after`. The entries leave out what the change set already has. */
export function attribute(
  before: DriverState,
  after: DriverState,
  { controls = [], ...geometry }: Change,
  changeSet?: ChangeSet,
): { others: Part; writer: Part } {
  const others: Part = { change: {}, entries: [] };
  const writer: Part = { change: {}, entries: [] };
  const written = (name: string) => changeSet?.changes.find(({ setting }) => setting === name);
  const rest = changeSet?.hasSideEffects ? writer : others;
  if (Object.keys(geometry).length) {
    rest.change = geometry;
    const found = differences(videoReadings(before), videoReadings(after));
    rest.entries.push(...found.filter(({ setting }) => !written(setting)));
  }
  for (const now of controls) {
    const old = before.controls.find(({ id }) => id === now.id);
    const changesByItself = old && needsPolling(old) && needsPolling(now) && old.flags === now.flags;
    const part = written(now.name) ? writer : changesByItself ? others : rest;
    part.change.controls = [...(part.change.controls ?? []), now];
    if (!written(now.name)) part.entries.push(...controlChange(old, now));
  }
  // A write that replaced a value which the watcher never saw came just after another program's.
  for (const old of before.controls) {
    const replaced = written(old.name)?.old;
    if (replaced !== undefined && isSetting(old) && !needsPolling(old) && old.value !== null)
      others.entries.push({ setting: old.name, old: readableValue(old, old.value), new: replaced });
  }
  return { others, writer };
}
