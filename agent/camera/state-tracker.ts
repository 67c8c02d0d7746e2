import { EventType } from "../../codec-as/constants.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { Change } from "../../protocol/model/state.ts";
import { equal } from "../common/equal.ts";
import { ABSENT, type VideoFile } from "../open-node/video-file.ts";
import { governedBy } from "./controls/auto-modes.ts";
import { controlKeys, listControls, readControl } from "./controls/read.ts";
import { readFormat } from "./formats.ts";
import { listModes } from "./modes.ts";
import { readParm } from "./parm.ts";
import { readSelection } from "./selections.ts";
import { readPort, readStandardId } from "./source.ts";
import { type DriverState, readGeometry } from "./state.ts";
import { readTimings } from "./timings.ts";

/** V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK: a memory-to-memory device is written through the descriptor that listens. */
const ALLOW_FEEDBACK = 2;
const MAX_EVENTS = 2048;
/** Reading a control can cost a bus transfer, so those that send no events are read less often. */
const SILENT_CONTROLS_MS = 1000;

/** A copy of a device's state, kept current through one descriptor's events and a few cheap reads. */
export class StateTracker {
  #silent: number[] = [];
  #silentReadAt = 0;
  #vitals?: unknown[];
  /** What events have reported, kept until it has been read. */
  #dirty = new Set<number>();

  private constructor(
    readonly file: VideoFile,
    private readonly queue: Queue,
    public state: DriverState,
  ) {}

  static async create(file: VideoFile): Promise<StateTracker> {
    const queue = file.info.queues[0] ?? "capture";
    const subscribe = (type: number, id: number) =>
      file.optional("VIDIOC_SUBSCRIBE_EVENT", { type, id, flags: ALLOW_FEEDBACK }, [...ABSENT, "EIO", "EPIPE"]);
    // Subscribing comes before reading, so that no change can fall between the two.
    const silent: number[] = [];
    for (const { id } of await controlKeys(file)) if (!(await subscribe(EventType.CTRL, id))) silent.push(id);
    const geometry = await readGeometry(file, queue);
    for (const { index } of geometry.source.inputs) await subscribe(EventType.SOURCE_CHANGE, index);
    const tracker = new StateTracker(file, queue, {
      ...geometry,
      modes: await listModes(file, queue),
      controls: await listControls(file),
    });
    tracker.#silent = silent;
    return tracker;
  }

  /** What has changed since the last call, if anything. */
  async update(): Promise<Change | undefined> {
    await this.#collectEvents();
    const vitals = await this.#readVitals();
    const geometry = equal(vitals, this.#vitals) ? {} : await this.#changedGeometry();
    const controls = await this.#changedControls();
    this.#vitals = vitals;
    this.#dirty.clear();
    const merged = this.state.controls.map((old) => controls.find(({ id }) => id === old.id) ?? old);
    this.state = { ...this.state, ...geometry, controls: merged };
    const change = controls.length ? { ...geometry, controls } : geometry;
    return Object.keys(change).length ? change : undefined;
  }

  async #collectEvents(): Promise<void> {
    for (let count = 0; count < MAX_EVENTS; count++) {
      const event = await this.file.optional("VIDIOC_DQEVENT", {}, ["ENOENT", ...ABSENT]);
      if (event?.type === EventType.CTRL) this.#dirty.add(event.id);
      // A new signal, or a control, can change the input's status and what it offers.
      if (event && (event.type === EventType.SOURCE_CHANGE || this.state.source.inputs.length > 1))
        this.#vitals = undefined;
      if (!event?.pending) break;
    }
    if (performance.now() - this.#silentReadAt < SILENT_CONTROLS_MS) return;
    this.#silentReadAt = performance.now();
    for (const id of this.#silent) this.#dirty.add(id);
  }

  /** Only what this device has is asked for, and nothing that needs the bus on a USB camera. */
  async #readVitals(): Promise<unknown[]> {
    const { file, queue } = this;
    const { source, selections } = this.state;
    return [
      await readFormat(file, queue),
      await readParm(file, queue),
      source.inputs.length > 1 && (await readPort(file, "input")),
      source.outputs.length > 1 && (await readPort(file, "output")),
      source.standard && (await readStandardId(file)),
      source.timings && (await readTimings(file)),
      selections.crop && (await readSelection(file, queue, "crop")),
      selections.compose && (await readSelection(file, queue, "compose")),
    ];
  }

  async #changedGeometry(): Promise<Partial<DriverState>> {
    const fresh: Partial<DriverState> = await readGeometry(this.file, this.queue);
    if (!equal(fresh.source, this.state.source) || !fresh.format !== !this.state.format)
      fresh.modes = await listModes(this.file, this.queue);
    return Object.fromEntries(
      Object.entries(fresh).filter(([part, value]) => !equal(value, this.state[part as keyof DriverState])),
    );
  }

  async #changedControls(): Promise<DriverState["controls"]> {
    const dirty = [...this.#dirty].flatMap((id) => [id, ...governedBy(id)]);
    const changed = [];
    for (const old of this.state.controls.filter(({ id }) => dirty.includes(id))) {
      const fresh = await readControl(this.file, old.id);
      if (!equal(fresh, old)) changed.push(fresh);
    }
    return changed;
  }
}
