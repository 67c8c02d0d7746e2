import type { HistoryEntry } from "../../protocol/model/history.ts";
import type { SettingChange } from "../camera/change-set.ts";

const MAX_ENTRIES = 200;
/** A burst is one author's changes to one setting, each within this time of the last, as from a dragged slider. */
const BURST_GAP_MS = 1000;
/** A burst with more entries than this makes room for itself, instead of pushing older changes out. */
const BURST_ENTRIES = 50;

/** A camera's latest changes. */
export class History {
  #entries: HistoryEntry[] = [];

  /** Oldest first. */
  get entries(): HistoryEntry[] {
    return [...this.#entries];
  }

  add(changes: SettingChange[], by?: string): void {
    for (const change of changes) {
      if (change.old === change.new) continue;
      this.#entries.push({ time: Date.now(), ...(by !== undefined && { by }), ...change });
      if (this.#entries.length > MAX_ENTRIES && !this.#shortenBurst()) this.#entries.shift();
    }
  }

  /** Joins the two oldest entries of the newest entry's burst, if that is long. Returns whether it did. */
  #shortenBurst(): boolean {
    const entries = this.#entries;
    const burst: HistoryEntry[] = [];
    for (const entry of entries.filter(({ setting }) => setting === entries.at(-1)?.setting).reverse()) {
      const next = burst.at(-1);
      if (next && (next.by !== entry.by || next.time - entry.time > BURST_GAP_MS)) break;
      burst.push(entry);
    }
    // A burst that begins with the oldest entry has nothing older to push out.
    if (burst.length <= BURST_ENTRIES || burst.at(-1) === entries[0]) return false;
    const [first, second] = burst.reverse() as [HistoryEntry, HistoryEntry];
    const joined = first.old === second.new ? [] : [{ ...second, old: first.old }];
    entries.splice(entries.indexOf(second), 1, ...joined);
    entries.splice(entries.indexOf(first), 1);
    return true;
  }
}
