import type { Camera, Holder } from "../../index.ts";

const POLL_MS = 2000;
/** Another user's program is invisible to the agent, so a BUSY error is assumed to hold for only this long. */
const ASSUME_BUSY_MS = 20_000;

/** Tracks the other programs that stream from a camera. No event reports that one stops, so they are polled. */
export class OtherStreamers {
  streamers: Holder[] = [];
  #busyUntil = 0;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly camera: () => Camera | undefined,
    private readonly changed: () => void,
  ) {}

  get mayBeBusy(): boolean {
    return this.streamers.length > 0 || performance.now() < this.#busyUntil;
  }

  recordBusy(): void {
    this.#busyUntil = performance.now() + ASSUME_BUSY_MS;
    void this.refresh();
  }

  async refresh(): Promise<void> {
    const camera = this.camera();
    const holders = document.hidden ? undefined : await camera?.holders().catch(() => undefined);
    if (!camera || camera !== this.camera()) return;
    this.streamers = holders?.filter(({ streaming }) => streaming) ?? this.streamers;
    if (this.streamers.length) this.#busyUntil = 0;
    clearTimeout(this.#timer);
    if (this.mayBeBusy || document.hidden) this.#timer = setTimeout(() => this.refresh(), POLL_MS);
    this.changed();
  }

  forget(): void {
    clearTimeout(this.#timer);
    [this.streamers, this.#busyUntil] = [[], 0];
  }
}
