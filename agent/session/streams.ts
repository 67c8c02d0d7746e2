import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { Delivery, Frame, Measurement, RawFrame, StreamStatus } from "../../protocol/model/pictures.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { diagnose } from "../capture/diagnose.ts";
import { Meter } from "../capture/meter.ts";
import type { PullOptions } from "../capture/pulling.ts";
import { Recorder } from "../capture/recorder.ts";
import { Snapshot } from "../capture/snapshot.ts";
import { Thinning } from "../capture/thinning.ts";
import { Viewer } from "../capture/viewer.ts";
import type { DeviceContext } from "../devices/context.ts";
import type { Device } from "../devices/device.ts";

const stopped = (task: Meter | Snapshot) =>
  new V4l2Error("CANCELLED", `The ${task instanceof Meter ? "measurement" : "snapshot"} was stopped before its end.`);

/** The previews, recordings, snapshots and measurements of one open handle, by their viewer numbers. */
export class Streams {
  #pulled = new Map<number, Viewer | Recorder>();
  #tasks = new Map<Meter | Snapshot, number>();

  /** @param client Whose they are, for the lease and for events. */
  constructor(
    private readonly device: Device,
    private readonly context: DeviceContext,
    private readonly client: { isViewer: boolean; send(message: Uint8Array): void },
  ) {}

  /** The first request under a number starts that viewer. */
  nextFrame({ viewer, width, fps, states }: Params<"nextFrame">): Promise<Frame | null> {
    const found =
      this.#pulled.get(viewer) ?? this.#start(viewer, states, (options) => new Viewer(this.device.capture, options));
    if (found instanceof Viewer) return found.next(width, fps);
    throw new V4l2Error("EXISTS", `Viewer ${viewer} is a recording. Choose another number.`);
  }

  /** A recording starts only when told to, since one that began again unnoticed would hide a gap. */
  nextRawFrame({ viewer, start, skip = 0, fps, states }: Params<"nextRawFrame">): Promise<RawFrame | null> {
    const found = this.#pulled.get(viewer);
    if (start && found) throw new V4l2Error("EXISTS", `Viewer ${viewer} has started already. Choose another number.`);
    if (start)
      return this.#start(
        viewer,
        states,
        (options) => new Recorder(this.device.capture, options, skip, new Thinning(fps)),
      ).next();
    if (found instanceof Recorder) return found.next();
    const why = `the connection was lost, or no frame was asked for in ${LIMITS.idleRecorderMs / 1000} s`;
    throw new V4l2Error("NOT_FOUND", `The recording has ended: ${why}. Start it again.`);
  }

  snapshot({ viewer = 0, width, skip, keep }: Params<"snapshot">): Promise<Uint8Array> {
    const snapshot = new Snapshot(this.device, this.client, { width, skip, keep });
    this.#tasks.set(snapshot, viewer);
    return snapshot.result.finally(() => this.#tasks.delete(snapshot));
  }

  async stopViewer(number: number): Promise<void> {
    for (const [task, its] of this.#tasks) if (its === number) task.fail(stopped(task));
    await this.#pulled.get(number)?.close();
  }

  async measure({ viewer = 0, seconds, progress }: Params<"measure">): Promise<Measurement> {
    this.#checkRoom();
    const { capture } = this.device;
    const report = (delivery: Delivery) => this.#tell("progress", { viewer, delivery });
    const meter = new Meter(seconds, seconds * 1000 + LIMITS.firstFrameMs, progress ? report : undefined);
    this.#tasks.set(meter, viewer);
    try {
      capture.add(meter, this.client);
    } catch (error) {
      meter.fail(error);
    }
    const delivery = await meter.result.finally(() => {
      this.#tasks.delete(meter);
      return capture.remove(meter);
    });
    return this.context.read((file) => diagnose(file, delivery), { isViewers: this.client.isViewer });
  }

  close(): void {
    for (const pulled of this.#pulled.values()) void pulled.close();
    for (const task of this.#tasks.keys()) task.fail(stopped(task));
  }

  #start<Kind extends Viewer | Recorder>(viewer: number, states = false, make: (options: PullOptions) => Kind): Kind {
    this.#checkRoom();
    const made = make({
      client: this.client,
      ended: () => this.#pulled.get(viewer) === made && this.#pulled.delete(viewer),
      stateChanged: (stream: StreamStatus) => states && this.#tell("stream", { viewer, stream }),
    });
    made.start();
    this.#pulled.set(viewer, made);
    return made;
  }

  #tell(event: string, data: object): void {
    this.client.send(encodeMessage({ event, data }));
  }

  /** Snapshots end by themselves, and count as calls. */
  #checkRoom(): void {
    const meters = [...this.#tasks.keys()].filter((task) => task instanceof Meter);
    if (this.#pulled.size + meters.length < LIMITS.streamsPerHandle) return;
    throw new V4l2Error(
      "LIMIT",
      `An open camera may have ${LIMITS.streamsPerHandle} previews and measurements at once.`,
    );
  }
}
