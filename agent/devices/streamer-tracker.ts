import { EventEmitter } from "node:events";
import type { Holder } from "../../protocol/model/device.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";

/** A streamer can be replaced between two probes, so a busy camera's holders are searched again this often. */
const SEARCH_MS = 2000;

const UNKNOWN: Holder = { pid: 0, command: "another program", streaming: true };

/** Knows which other program streams a camera, as of the last `update`. */
export class StreamerTracker extends EventEmitter<{ change: [hasStarted: boolean] }> {
  current: Holder | null = null;
  #searchedAt = -Infinity;
  /** Counts searches and stops, so that a slow search cannot overwrite what is newer. */
  #serial = 0;

  /** Call it from a job in the device's queue. With `mustBeFresh`, the program is always looked up again. */
  async update(plugged: PluggedDevice, file: VideoFile, mustBeFresh = false): Promise<void> {
    if (!(await plugged.isBusy(file))) this.clear();
    else if (mustBeFresh || !this.current) await this.#search(plugged);
    // Reading /proc takes a while on a small host, and should not hold up a slider.
    else if (performance.now() - this.#searchedAt > SEARCH_MS) this.#search(plugged).catch(plugged.ignoreFailure);
  }

  clear(): void {
    this.#serial++;
    this.#set(null);
  }

  async #search(plugged: PluggedDevice): Promise<void> {
    const serial = ++this.#serial;
    this.#searchedAt = performance.now();
    const holders = await plugged.holders(true);
    if (serial === this.#serial) this.#set(holders.find(({ streaming }) => streaming) ?? UNKNOWN);
  }

  #set(streamer: Holder | null): void {
    const old = this.current;
    if (equal(streamer, old)) return;
    this.current = streamer;
    // A program that is exiting loses its command line before it frees the camera.
    this.emit("change", streamer !== null && (!old || (streamer.pid !== 0 && streamer.pid !== old.pid)));
  }
}
