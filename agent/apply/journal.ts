import type { Control } from "../../protocol/model/control.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { changesOf } from "../camera/change-set.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { Motors } from "../camera/controls/motors.ts";
import { baselineEntries, entriesAfter, entriesBefore, type UndoEntry } from "./control-entries.ts";
import { noteVideoSetting } from "./note-changes.ts";
import { matches, settingsOf, type Target, type VideoSetting } from "./video-settings.ts";

async function videoEntry(target: Target, setting: VideoSetting): Promise<UndoEntry[]> {
  const before = await setting.read(target);
  noteVideoSetting(target, setting, before);
  if (before === undefined) return [];
  const isRestored = async () => {
    const now = await setting.read(target);
    return (
      matches(before, now) || (setting.name === "fps" && now !== undefined && setting.satisfies?.(before, now) === true)
    );
  };
  return [
    { name: setting.name, isRestored, restore: async () => (await isRestored()) || setting.write(target, before) },
  ];
}

/** Records how to restore a device to its state before an apply. */
export class Journal {
  #steps: UndoEntry[] = [];
  #controlSteps: UndoEntry[] = [];
  /** These settings belong to an input that the rollback may deselect, so each is checked as soon as it is undone. */
  #independentSteps: UndoEntry[] = [];
  #baseline?: UndoEntry[];
  /** The errors that the rollback met and carried on past. */
  readonly rollbackErrors: unknown[] = [];

  constructor(private readonly target: Target) {}

  /** Writing one video setting can reset the others and the controls, so all are recorded before the first write. */
  async beforeVideoSetting(setting: VideoSetting): Promise<void> {
    if (!this.#baseline) {
      await changesOf(this.target.file)?.expectSideEffects();
      const baseline = [];
      for (const each of setting.name === "fps"
        ? [setting]
        : settingsOf(this.target.file).filter(({ isIndependent }) => !isIndependent))
        baseline.push(...(await videoEntry(this.target, each)));
      if (setting.name !== "fps") baseline.push(...(await baselineEntries(this.target.file)));
      const hidden = await adapterOf(this.target.file)?.hiddenState();
      this.#baseline = hidden ? [...baseline, { name: "the pipeline", ...hidden }] : baseline;
    }
    // Some settings belong to the currently selected input, so they are undone before the input is.
    const entries = await videoEntry(this.target, setting);
    this.#steps.push(...entries);
    if (setting.isIndependent) this.#independentSteps.push(...entries);
  }

  /** A control that selects a sensor's modes can change all that a new format can. */
  async beforeModeSwitch(): Promise<void> {
    for (const setting of settingsOf(this.target.file))
      if (setting.name === "format") await this.beforeVideoSetting(setting);
  }

  beforeControls(controls: Control[]): void {
    this.#addControls(entriesBefore(this.target.file, controls));
  }

  afterControls(controls: Control[]): void {
    this.#addControls(entriesAfter(this.target.file, controls));
  }

  #addControls(entries: UndoEntry[]): void {
    this.#steps.push(...entries);
    this.#controlSteps.push(...entries);
  }

  /** The names of the position controls that this apply has written and whose motors are still moving. */
  get travelling(): string[] {
    const { memory } = this.target.file;
    const names = memory.of(Motors).travelling.flatMap((id) => memory.of(Catalogue).get(id)?.name ?? []);
    return names.filter((name) => this.#controlSteps.some((entry) => entry.name === name));
  }

  /** Undoes every write, and returns the names of the settings that could not be restored. */
  async rollBack(): Promise<string[]> {
    const baseline = this.#baseline ?? [];
    const unrestored: string[] = [];
    const recordError = (error: unknown) => void this.rollbackErrors.push(error);
    // Restoring a crop can change the format that was just restored, so the baseline gets two passes.
    for (const entry of [...[...this.#steps].reverse(), ...baseline, ...baseline]) {
      // A failure here shows in the check below, and the remaining entries may still succeed.
      await entry.restore().catch(recordError);
      if (this.#independentSteps.includes(entry) && !(await entry.isRestored().catch(recordError)))
        unrestored.push(entry.name);
    }
    // If a setting has several entries, the earliest holds its original value.
    const earliest = new Map([...baseline, ...this.#controlSteps].reverse().map((entry) => [entry.name, entry]));
    for (const entry of [...earliest.values()].reverse()) {
      if (!(await entry.isRestored().catch(recordError))) unrestored.push(entry.name);
    }
    return unrestored;
  }
}
