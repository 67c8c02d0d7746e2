import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Delivery, Frame, Measurement } from "../../protocol/model/pictures.ts";
import { diagnose } from "../capture/diagnose.ts";
import { Meter } from "../capture/meter.ts";
import { Viewer } from "../capture/viewer.ts";
import type { DeviceContext } from "../devices/context.ts";

const stopped = () => new V4l2Error("CANCELLED", "The measurement was stopped before its end.");

/** The previews and measurements of one open handle. */
export class Streams {
  #viewers = new Map<number, Viewer>();
  /** With the viewer number that each was given. */
  #meters = new Map<Meter, number>();

  /** @param client Whose they are, for the lease. */
  constructor(
    private readonly context: DeviceContext,
    private readonly client: object,
  ) {}

  /** The first request under a number starts that viewer. */
  nextFrame(number: number, width: number | undefined): Promise<Frame | null> {
    let viewer = this.#viewers.get(number);
    if (!viewer) {
      this.#checkRoom();
      const started = new Viewer(
        this.context.device.capture,
        this.client,
        () => this.#viewers.get(number) === started && this.#viewers.delete(number),
      );
      viewer = started;
      this.#viewers.set(number, viewer);
    }
    return viewer.next(width);
  }

  async stopViewer(number: number): Promise<void> {
    for (const [meter, its] of this.#meters) if (its === number) meter.fail(stopped());
    await this.#viewers.get(number)?.close();
  }

  async measure(number: number, seconds: number, progress?: (delivery: Delivery) => void): Promise<Measurement> {
    this.#checkRoom();
    const { capture } = this.context.device;
    const meter = new Meter(seconds, seconds * 1000 + LIMITS.firstFrameMs, progress);
    this.#meters.set(meter, number);
    try {
      capture.add(meter, this.client);
    } catch (error) {
      meter.fail(error);
    }
    const delivery = await meter.result.finally(() => {
      this.#meters.delete(meter);
      return capture.remove(meter);
    });
    return this.context.read((file) => diagnose(file, delivery));
  }

  close(): void {
    for (const viewer of this.#viewers.values()) void viewer.close();
    for (const meter of this.#meters.keys()) meter.fail(stopped());
  }

  #checkRoom(): void {
    if (this.#viewers.size + this.#meters.size < LIMITS.streamsPerHandle) return;
    throw new V4l2Error(
      "LIMIT",
      `An open camera may have ${LIMITS.streamsPerHandle} previews and measurements at once.`,
    );
  }
}
