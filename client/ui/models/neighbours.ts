import type { Camera, Holder } from "../../index.ts";

const LOOK_EVERY_MS = 2000;
/** A program of another user cannot be seen, so that the camera was busy is believed only this long. */
const UNSEEN_MS = 20_000;

/** The other programs that stream from a camera. No event says when one stops, so while there is one, this looks. */
export class Neighbours {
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

  foundBusy(): void {
    this.#busyUntil = performance.now() + UNSEEN_MS;
    void this.look();
  }

  async look(): Promise<void> {
    const camera = this.camera();
    const holders = document.hidden ? undefined : await camera?.holders().catch(() => undefined);
    if (!camera || camera !== this.camera()) return;
    this.streamers = holders?.filter(({ streaming }) => streaming) ?? this.streamers;
    if (this.streamers.length) this.#busyUntil = 0;
    clearTimeout(this.#timer);
    if (this.mayBeBusy || document.hidden) this.#timer = setTimeout(() => this.look(), LOOK_EVERY_MS);
    this.changed();
  }

  forget(): void {
    clearTimeout(this.#timer);
    [this.streamers, this.#busyUntil] = [[], 0];
  }
}
