import { setTimeout as sleep } from "node:timers/promises";
import type { OpenWatch } from "../kernel/kernel.ts";
import { canBeBusy } from "../plugged/busy-probe.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import type { StreamerTracker } from "./streamer-tracker.ts";

const IDLE_MS = 500;
const PROBE_MS = 250;
/** On a host that is booting, a program can take this long from opening a camera to streaming it. */
const START_MS = 10_000;

const pause = (ms: number) => sleep(ms, undefined, { ref: false });

/**
 * Keeps a tracker current while no client watches, until it is stopped or the camera is unplugged. Opening a USB
 * camera wakes it, so the camera is probed only at first, and for a while after something else has opened it.
 */
export class StreamerMonitor {
  #isStopped = false;

  constructor(
    readonly plugged: PluggedDevice,
    private readonly tracker: StreamerTracker,
  ) {
    if (canBeBusy(plugged.info)) this.#run().catch(plugged.ignoreFailure);
  }

  stop(): void {
    this.#isStopped = true;
  }

  get #isActive(): boolean {
    return !this.#isStopped && !this.plugged.isGone;
  }

  async #run(): Promise<void> {
    const watch = await this.plugged.kernel.watchOpens(this.plugged.node);
    try {
      for (let isDue = true; this.#isActive; ) {
        if (isDue) await this.#probeForAWhile(watch);
        else await pause(IDLE_MS);
        if (!watch) return;
        const { opened, closed } = watch.take();
        // A close matters only if it may be the streamer's. Straight after probing, it is the agent's own.
        isDue = opened || (closed && !isDue && this.tracker.current !== null);
      }
    } finally {
      watch?.close();
    }
  }

  /** One descriptor serves all the probes, since each open would be an event that asks for more. */
  async #probeForAWhile(watch: OpenWatch | undefined): Promise<void> {
    const { plugged, tracker } = this;
    const file = await plugged.openToProbe();
    if (!file) return;
    try {
      for (let until = performance.now() + START_MS; this.#isActive && performance.now() < until; ) {
        await plugged.run(() => tracker.update(plugged, file), { mergeKey: "streamer" }).catch(plugged.ignoreFailure);
        await pause(PROBE_MS);
        const { opened, closed } = watch?.take() ?? {};
        if (opened || (closed && tracker.current)) until = performance.now() + START_MS;
      }
    } finally {
      await file.kernelFile.close();
    }
  }
}
