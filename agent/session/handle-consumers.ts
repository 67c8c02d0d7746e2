import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { Delivery, Frame, Measurement, RawFrame } from "../../protocol/model/pictures.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { Meter } from "../capture/meter.ts";
import type { PullOptions } from "../capture/pull-consumer.ts";
import { PulledPreview } from "../capture/pulled-preview.ts";
import { Recorder } from "../capture/recorder.ts";
import { explainDelivery } from "../capture/shortfall.ts";
import { Snapshot } from "../capture/snapshot.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { Device } from "../devices/device.ts";
import type { Caller } from "../plugged/turns.ts";

const cancelled = (task: Meter | Snapshot) =>
  new V4l2Error("CANCELLED", `The ${task instanceof Meter ? "measurement" : "snapshot"} was stopped before its end.`);

/** The previews, recordings, snapshots and measurements of one handle, by the numbers that the client chose. */
export class HandleConsumers {
  #pulled = new Map<number, PulledPreview | Recorder>();
  #tasks = new Map<Meter | Snapshot, number>();

  /** @param client The client that they serve, for the lease and for events. */
  constructor(
    private readonly device: Device,
    private readonly client: {
      isViewer: boolean;
      caller: Caller;
      leaseHolder: LeaseHolder;
      send(message: Uint8Array): void;
    },
  ) {}

  /** The first request under a number starts that preview. */
  nextFrame(params: Params<"nextFrame">): Promise<Frame | null> {
    const { viewer } = params;
    const found =
      this.#pulled.get(viewer) ?? this.#start(viewer, new PulledPreview(this.device.stream, this.#options(params)));
    if (found instanceof PulledPreview) return found.next(params);
    throw new V4l2Error("EXISTS", `Viewer ${viewer} is a recording. Choose another number.`);
  }

  /** A recording starts only when the client says so, since one that began again unnoticed would hide a gap. */
  nextRawFrame(params: Params<"nextRawFrame">): Promise<RawFrame | null> {
    const { viewer, start, skip, fps } = params;
    const found = this.#pulled.get(viewer);
    if (start && found) throw new V4l2Error("EXISTS", `Viewer ${viewer} has started already. Choose another number.`);
    if (start) {
      const options = { ...this.#options(params), isViewer: this.client.isViewer, skip, fps };
      return this.#start(viewer, new Recorder(this.device.stream, options)).next();
    }
    if (found instanceof Recorder) return found.next();
    const why = `the connection was lost, or no frame was asked for in ${LIMITS.idleRecorderMs / 1000} s`;
    throw new V4l2Error("NOT_FOUND", `The recording has ended: ${why}. Start it again.`);
  }

  snapshot(params: Params<"snapshot">): Promise<Uint8Array> {
    const snapshot = new Snapshot(this.device.stream, this.client.leaseHolder, params);
    this.#tasks.set(snapshot, params.viewer ?? 0);
    return snapshot.result.finally(() => this.#tasks.delete(snapshot));
  }

  async measure({ viewer = 0, seconds, progress }: Params<"measure">): Promise<Measurement> {
    this.#checkRoom();
    const { stream, file } = this.device;
    const report = (delivery: Delivery) => this.#emit("progress", { viewer, delivery });
    const meter = new Meter(this.client.leaseHolder, seconds, progress ? report : undefined);
    stream.add(meter);
    this.#tasks.set(meter, viewer);
    const delivery = await meter.result.finally(() => {
      this.#tasks.delete(meter);
      return stream.remove(meter);
    });
    return file.read((open) => explainDelivery(open, delivery), { caller: this.client.caller });
  }

  async stop(viewer: number): Promise<void> {
    for (const [task, number] of this.#tasks) if (number === viewer) task.fail(cancelled(task));
    await this.#pulled.get(viewer)?.close();
  }

  close(): void {
    for (const pulled of this.#pulled.values()) void pulled.close();
    for (const task of this.#tasks.keys()) task.fail(cancelled(task));
  }

  #options({ viewer, states }: { viewer: number; states?: boolean }): PullOptions {
    return {
      client: this.client.leaseHolder,
      onClose: () => this.#pulled.delete(viewer),
      onState: (stream) => states && this.#emit("stream", { viewer, stream }),
    };
  }

  #start<Kind extends PulledPreview | Recorder>(viewer: number, consumer: Kind): Kind {
    this.#checkRoom();
    this.#pulled.set(viewer, consumer.start());
    return consumer;
  }

  #emit(event: string, data: object): void {
    this.client.send(encodeMessage({ event, data }));
  }

  /** Snapshots are left out, since they end by themselves and count as calls. */
  #checkRoom(): void {
    const meters = [...this.#tasks.keys()].filter((task) => task instanceof Meter);
    if (this.#pulled.size + meters.length < LIMITS.streamsPerHandle) return;
    throw new V4l2Error(
      "LIMIT",
      `An open camera may have ${LIMITS.streamsPerHandle} previews and measurements at once.`,
    );
  }
}
