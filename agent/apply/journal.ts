import type { Control } from "../../protocol/model/control.ts";
import { listControls, readControl } from "../camera/controls/read.ts";
import { writeValue } from "../camera/controls/transfer.ts";
import { isSetting } from "../camera/state.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../open-node/video-file.ts";
import { isMet, type Target, VIDEO_SETTINGS, type VideoSetting } from "./video-settings.ts";

/** One thing as it was. `restore` puts it back unless it is back already; `isBack` checks. */
export interface Entry {
  name: string;
  restore(): Promise<unknown>;
  isBack(): Promise<boolean>;
}

async function videoEntry(target: Target, setting: VideoSetting): Promise<Entry[]> {
  const before = await setting.read(target);
  if (before === undefined) return [];
  const isBack = async () => {
    const now = await setting.read(target);
    return (
      isMet(before, now) || (setting.name === "fps" && now !== undefined && setting.satisfies?.(before, now) === true)
    );
  };
  return [{ name: setting.name, isBack, restore: async () => (await isBack()) || setting.write(target, before) }];
}

export function controlEntry(file: VideoFile, control: Control): Entry {
  const { id, name, value } = control;
  const isBack = async () => equal((await readControl(file, id)).value, value);
  return { name, isBack, restore: async () => value === null || (await isBack()) || writeValue(file, control, value) };
}

/** What it takes to put a device back as it was before an apply. */
export class Journal {
  #steps: Entry[] = [];
  #controlSteps: Entry[] = [];
  #baseline?: Entry[];

  constructor(private readonly target: Target) {}

  /** Writing one video setting can reset the others, and controls too, so all are noted before the first is written. */
  async beforeVideoSetting(setting: VideoSetting): Promise<void> {
    if (!this.#baseline) {
      const baseline = [];
      for (const each of setting.name === "fps" ? [setting] : VIDEO_SETTINGS)
        baseline.push(...(await videoEntry(this.target, each)));
      const controls = setting.name === "fps" ? [] : (await listControls(this.target.file)).filter(isSetting);
      this.#baseline = [...baseline, ...controls.map((control) => controlEntry(this.target.file, control))];
    }
    // Some belong to the input that is selected now, so they are undone before it is.
    this.#steps.push(...(await videoEntry(this.target, setting)));
  }

  beforeControl(entry: Entry): void {
    this.#steps.push(entry);
    this.#controlSteps.push(entry);
  }

  /** Undoes everything, and returns the names of what is still not as it was. */
  async rollBack(): Promise<string[]> {
    const baseline = this.#baseline ?? [];
    // A crop can move the format that was just put back, so the baseline gets two passes.
    for (const entry of [...this.#steps.toReversed(), ...baseline, ...baseline]) {
      // A failure here shows in the check below, and the rest may still succeed.
      await entry.restore().catch(() => {});
    }
    const lost: string[] = [];
    // Of several entries for one thing, the earliest says how it was.
    const earliest = new Map([...baseline, ...this.#controlSteps].reverse().map((entry) => [entry.name, entry]));
    for (const entry of [...earliest.values()].reverse()) {
      if (!(await entry.isBack().catch(() => false))) lost.push(entry.name);
    }
    return lost;
  }
}
