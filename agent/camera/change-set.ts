import { createHash } from "node:crypto";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Control, ControlValue } from "../../protocol/model/control.ts";
import type { HistoryEntry, HistoryValue } from "../../protocol/model/history.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

export type SettingChange = Pick<HistoryEntry, "setting" | "old" | "new">;

const MAX_TEXT_LENGTH = 80;
const MAX_LISTED_VALUES = 8;

/** Stands in for a value that is too large to keep, so that a change of it still shows. */
export function summary(description: string, content: string | Uint8Array): string {
  return `${description} (checksum ${createHash("sha256").update(content).digest("hex").slice(0, 8)})`;
}

export function readableValue({ menu }: Control, value: ControlValue | null): HistoryValue {
  if (value === null) return null;
  if (typeof value === "number") return menu?.find(({ index }) => index === value)?.label ?? value;
  if (value instanceof Uint8Array) return summary(`${value.length} bytes`, value);
  if (typeof value === "object" && !Array.isArray(value)) return `${value.width}x${value.height}`;
  const text = Array.isArray(value) ? `[${value.join(", ")}]` : String(value);
  if (Array.isArray(value) && (value.length > MAX_LISTED_VALUES || text.length > MAX_TEXT_LENGTH))
    return summary(`${value.length} values`, text);
  return text.length > MAX_TEXT_LENGTH ? summary(`${text.length} characters`, text) : text;
}

const changeSets = new WeakMap<VideoFile, ChangeSet>();

/** The change set of the write that is using this file. Other jobs have none. */
export const changesOf = (file: VideoFile): ChangeSet | undefined => changeSets.get(file);

/** What one job in a device's queue has changed. The code that writes a setting notes it here. */
export class ChangeSet {
  /** The job may have changed more than it wrote, as a new format or an automatic mode does. */
  hasSideEffects = false;
  /** When the job is done, this has one entry for each setting that has a new value. */
  changes: SettingChange[] = [];
  #controls = new Map<number, SettingChange>();
  #readers = new Map<string, () => Promise<SettingChange[]>>();

  /** @param catchUp Reports the changes that other programs have made so far. */
  constructor(private readonly catchUp: () => Promise<unknown>) {}

  /** Runs the job. A failed one has changed nothing, unless its error says that it could not be undone. */
  async collect<Value>(file: VideoFile, job: (file: VideoFile) => Promise<Value>): Promise<Value> {
    changeSets.set(file, this);
    try {
      const value = await job(file);
      await this.#finish();
      return value;
    } catch (error) {
      if (error instanceof V4l2Error && error.restored === false) await this.#finish();
      throw error;
    } finally {
      changeSets.delete(file);
    }
  }

  /** Call this before the first write, so that what changes afterwards can be put down to this job. */
  async expectSideEffects(): Promise<void> {
    if (!this.hasSideEffects) await this.catchUp();
    this.hasSideEffects = true;
  }

  /** If a job writes a control several times, the first old value and the last new one count. */
  noteControl(control: Control, old: ControlValue | null, value: ControlValue): void {
    const first = this.#controls.get(control.id) ?? { setting: control.name, old: readableValue(control, old) };
    this.#controls.set(control.id, {
      ...first,
      new: control.type === "button" ? "pressed" : readableValue(control, value),
    });
  }

  /** Corrects the new value of a control that was written. */
  noteReadBack(control: Control, value: ControlValue): void {
    if (this.#controls.has(control.id)) this.noteControl(control, null, value);
  }

  /** `compare` runs when the job is done. Only the first one for each key is kept, since it has the oldest value. */
  noteLater(key: string, compare: () => Promise<SettingChange[]>): void {
    if (!this.#readers.has(key)) this.#readers.set(key, compare);
  }

  async #finish(): Promise<void> {
    const found: SettingChange[] = [];
    // The write has happened, so a failure to read its result must not fail it.
    for (const compare of this.#readers.values()) found.push(...((await compare().catch(ignoreRefusal)) ?? []));
    this.changes = [...found, ...this.#controls.values()].filter((change) => change.old !== change.new);
  }
}
