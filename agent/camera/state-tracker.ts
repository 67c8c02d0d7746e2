import { CtrlFlag, EventType } from "../../codec-as/constants.ts";
import { narrow } from "../../protocol/model/basics.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import type { Change } from "../../protocol/model/state.ts";
import { selectsModes } from "../adapters/pipeline/mode-table.ts";
import { equal } from "../common/equal.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";
import { catalogueControls, describeControl } from "./controls/catalogue.ts";
import { governedBy, needsPolling } from "./controls/kinds.ts";
import { readControls, withValues } from "./controls/read.ts";
import { RecentWrites } from "./controls/write.ts";
import { readFormat } from "./formats.ts";
import { listModes } from "./modes.ts";
import { type Parm, readParm } from "./parm.ts";
import { readSelection } from "./selections.ts";
import { readSignal } from "./signal.ts";
import { listPorts, readPort, readStandardId } from "./source.ts";
import { type DriverState, readGeometry } from "./state.ts";
import { readTimings } from "./timings.ts";

/** V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK. A memory-to-memory device is written and watched through one descriptor. */
const ALLOW_FEEDBACK = 2;
const MAX_EVENTS = 2048;
/** Reading a control or a signal can cost a bus transfer, so what changes with no event is read less often. */
const SLOW_POLL_MS = 1000;

/** A copy of a device's state, kept current through one descriptor's events and a few cheap reads. */
export class StateTracker {
  /** The controls that send no events at all. */
  #idsWithoutEvents: number[] = [];
  #polledAt = performance.now();
  #isPollDue = false;
  /** Kept separately, because the state does not include the capability flags. */
  #parm?: Parm;
  #mayHaveNewSource = false;
  /** The ids of the controls that events or the agent's writes have changed, and that have not been read since. */
  #dirty = new Set<number>();
  #info: DeviceInfo;

  private constructor(
    private file: VideoFile,
    private readonly queue: Queue,
    public state: DriverState,
  ) {
    this.#info = file.info;
  }

  static async create(file: VideoFile): Promise<StateTracker> {
    const queue = file.info.queues[0] ?? "capture";
    // Events need an open descriptor, and the agent keeps none for a device that changes role, such as a loopback.
    const subscribe = (type: number, id: number) =>
      !file.traits.changesRole &&
      file.optional("VIDIOC_SUBSCRIBE_EVENT", { type, id, flags: ALLOW_FEEDBACK }, [...ABSENT, "EIO", "EPIPE"]);
    file.memory.of(RecentWrites).clear();
    // Subscribing comes before reading, so that no change can fall between the two.
    const idsWithoutEvents: number[] = [];
    for (const { id } of await catalogueControls(file))
      if (!(await subscribe(EventType.CTRL, id))) idsWithoutEvents.push(id);
    for (const { index } of await listPorts(file, "input")) await subscribe(EventType.SOURCE_CHANGE, index);
    const parm = await readParm(file, queue);
    const tracker = new StateTracker(file, queue, {
      ...(await readGeometry(file, queue)),
      modes: await listModes(file, queue),
      controls: await readControls(file),
    });
    tracker.#idsWithoutEvents = idsWithoutEvents;
    tracker.#parm = parm;
    return tracker;
  }

  /** Continues tracking through this descriptor if possible. If it returns false, the state must be read again. */
  resume(file: VideoFile): boolean {
    if (file.traits.changesRole && file.info === this.#info) this.file = file;
    return file === this.file;
  }

  /** What has changed since the last call, if anything. */
  async update(): Promise<Change | undefined> {
    this.#isPollDue = performance.now() - this.#polledAt >= SLOW_POLL_MS;
    if (this.#isPollDue) this.#polledAt = performance.now();
    await this.#collectEvents();
    const parm = await readParm(this.file, this.queue);
    const hasNewTable = this.state.controls.some((control) => this.#dirty.has(control.id) && selectsModes(control));
    const isCurrent =
      !hasNewTable && !this.#mayHaveNewSource && equal(parm, this.#parm) && (await this.#matchesDevice());
    const geometry = isCurrent ? {} : await this.#changedGeometry(hasNewTable);
    const controls = await this.#changedControls();
    this.#parm = parm;
    this.#mayHaveNewSource = false;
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
        this.#mayHaveNewSource = true;
      if (!event?.pending) break;
    }
    const written = this.file.memory.of(RecentWrites);
    for (const id of written) this.#dirty.add(id);
    written.clear();
  }

  /** A cheap check for changes. It queries only features that the device has, and nothing that needs a USB transfer. */
  async #matchesDevice(): Promise<boolean> {
    const { file, queue } = this;
    const { format, source, signal, selections } = this.state;
    return (
      equal(format, await readFormat(file, queue)) &&
      (source.inputs.length < 2 || source.input === ((await readPort(file, "input")) ?? null)) &&
      (source.outputs.length < 2 || source.output === ((await readPort(file, "output")) ?? null)) &&
      (!source.standard || source.standard.id === narrow((await readStandardId(file)) ?? 0n)) &&
      (!source.timings || equal(source.timings, await readTimings(file))) &&
      // Not every receiver passes a bridge's events on to its video node.
      (!signal || !this.#isPollDue || equal(signal, await readSignal(file, source.timings))) &&
      (!selections.crop || equal(selections.crop, await readSelection(file, queue, "crop"))) &&
      (!selections.compose || equal(selections.compose, await readSelection(file, queue, "compose")))
    );
  }

  async #changedGeometry(hasNewTable: boolean): Promise<Partial<DriverState>> {
    const fresh: Partial<DriverState> = await readGeometry(this.file, this.queue);
    // A loopback lists only what its producer sends.
    const hasNewList =
      this.file.traits.changesRole &&
      !equal([fresh.format, fresh.frameRate], [this.state.format, this.state.frameRate]);
    // Flipping a sensor changes its formats, and a sensor reports a mode's rates only once it is in that mode.
    const hasNewModes = hasNewTable || (this.file.info.sensor !== undefined && !equal(fresh.format, this.state.format));
    if (hasNewModes || !equal(fresh.source, this.state.source) || !fresh.format !== !this.state.format || hasNewList)
      fresh.modes = await listModes(this.file, this.queue);
    return Object.fromEntries(
      Object.entries(fresh).filter(([part, value]) => !equal(value, this.state[part as keyof DriverState])),
    );
  }

  async #changedControls(): Promise<Control[]> {
    const isPollDue = this.#isPollDue;
    const dirty = [...this.#dirty, ...(isPollDue ? this.#idsWithoutEvents : [])].flatMap((id) => [
      id,
      ...governedBy({ id }),
    ]);
    const wanted: Control[] = [];
    for (const old of this.state.controls) {
      const isPolled = old.movingTo !== undefined || (isPollDue && needsPolling(old));
      // A poll needs only the value, unless the last query failed or gave the length of a payload.
      const needsQuery = dirty.includes(old.id) || (isPolled && (old.error || old.flags & CtrlFlag.HAS_PAYLOAD));
      if (needsQuery) wanted.push(await describeControl(this.file, old.id));
      else if (isPolled) wanted.push(old);
    }
    const fresh = await withValues(this.file, wanted);
    return fresh.filter((control) => !this.state.controls.some((old) => old.id === control.id && equal(old, control)));
  }
}
