import type { Control } from "../../protocol/model/control.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { Motors } from "../camera/controls/motors.ts";
import { baselineEntries, type Entry, entriesAfter, entriesBefore } from "./control-entries.ts";
import { isMet, type Target, VIDEO_SETTINGS, type VideoSetting } from "./video-settings.ts";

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

/** What it takes to put a device back as it was before an apply. */
export class Journal {
  #steps: Entry[] = [];
  #controlSteps: Entry[] = [];
  /** Their input may not be the current one afterwards, so they are checked as soon as they are undone. */
  #loneSteps: Entry[] = [];
  #baseline?: Entry[];

  constructor(private readonly target: Target) {}

  /** Writing one video setting can reset the others, and controls too, so all are noted before the first is written. */
  async beforeVideoSetting(setting: VideoSetting): Promise<void> {
    if (!this.#baseline) {
      const baseline = [];
      for (const each of setting.name === "fps" ? [setting] : VIDEO_SETTINGS.filter(({ standsAlone }) => !standsAlone))
        baseline.push(...(await videoEntry(this.target, each)));
      if (setting.name !== "fps") baseline.push(...(await baselineEntries(this.target.file)));
      const hidden = await adapterOf(this.target.file)?.hiddenState();
      this.#baseline = hidden ? [...baseline, { name: "the pipeline", ...hidden }] : baseline;
    }
    // Some belong to the input that is selected now, so they are undone before it is.
    const entries = await videoEntry(this.target, setting);
    this.#steps.push(...entries);
    if (setting.standsAlone) this.#loneSteps.push(...entries);
  }

  beforeControls(controls: Control[]): void {
    this.#addControls(entriesBefore(this.target.file, controls));
  }

  afterControls(controls: Control[]): void {
    this.#addControls(entriesAfter(this.target.file, controls));
  }

  #addControls(entries: Entry[]): void {
    this.#steps.push(...entries);
    this.#controlSteps.push(...entries);
  }

  /** The positions that this has touched, and that are on their way. */
  get travelling(): string[] {
    const { memory } = this.target.file;
    const names = memory.of(Motors).travelling.flatMap((id) => memory.of(Catalogue).get(id)?.name ?? []);
    return names.filter((name) => this.#controlSteps.some((entry) => entry.name === name));
  }

  /** Undoes everything, and returns the names of what is still not as it was. */
  async rollBack(): Promise<string[]> {
    const baseline = this.#baseline ?? [];
    const lost: string[] = [];
    // A crop can move the format that was just put back, so the baseline gets two passes.
    for (const entry of [...[...this.#steps].reverse(), ...baseline, ...baseline]) {
      // A failure here shows in the check below, and the rest may still succeed.
      await entry.restore().catch(() => {});
      if (this.#loneSteps.includes(entry) && !(await entry.isBack().catch(() => false))) lost.push(entry.name);
    }
    // Of several entries for one thing, the earliest says how it was.
    const earliest = new Map([...baseline, ...this.#controlSteps].reverse().map((entry) => [entry.name, entry]));
    for (const entry of [...earliest.values()].reverse()) {
      if (!(await entry.isBack().catch(() => false))) lost.push(entry.name);
    }
    return lost;
  }
}
