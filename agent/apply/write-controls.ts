import { CtrlFlag } from "../../codec-as/constants.ts";
import type { ControlValue } from "../../protocol/model/control.ts";
import { canStop, isLegal } from "../../protocol/video/control-range.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { isCommand, locksControl, manualValueOf } from "../camera/controls/kinds.ts";
import { readControl, readControls } from "../camera/controls/read.ts";
import { type ControlWrite, RefusedWrite } from "../camera/controls/transfer.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { equal } from "../common/equal.ts";
import { hasErrno } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { inWriteOrder, isDependent, isWrittenLast } from "./control-order.ts";
import { blockedError, predictIrreversibleWrites, readBackControls, type Written } from "./granted-controls.ts";
import type { Journal } from "./journal.ts";
import { noteSideEffects } from "./note-changes.ts";
import { Outcome } from "./outcome.ts";

/** How drivers and cameras refuse a manual value while its automatic mode is on. */
const WRONG_STATE = ["EACCES", "EILSEQ", "EINVAL", "EIO", "EPIPE", "EPERM"];

const isUnchanged = ({ control, value }: ControlWrite) => equal(control.movingTo ?? control.value, value);

/** An unchanged value is still written where possible, because uvcvideo reads from a cache that may be out of date. */
function isNeeded(write: ControlWrite): boolean {
  const { control, value } = write;
  if (isCommand(control)) return control.kind === "action" || value !== 0 || canStop(control);
  const isLocked = control.blockedBy || control.flags & (CtrlFlag.INACTIVE | CtrlFlag.GRABBED);
  return !isUnchanged(write) || (!isLocked && isLegal(control, value));
}

/** Writes the controls of one apply. */
class ControlWriter {
  readonly written: Written[] = [];

  constructor(
    private readonly file: VideoFile,
    private readonly all: ControlWrite[],
    private readonly journal: Journal,
    private readonly outcome: Outcome,
  ) {}

  async write(writes: ControlWrite[]): Promise<void> {
    for (const group of inWriteOrder(this.file.info.driver, writes)) {
      await this.outcome.attempt(
        group.map(({ control }) => control.name),
        async () => {
          const current = this.written.length && group.some(isDependent) ? await this.#reread(group) : group;
          this.written.push(...(await this.#sendUnlocked(current)));
        },
      );
    }
  }

  async #reread(group: ControlWrite[]): Promise<ControlWrite[]> {
    const controls = await readControls(
      this.file,
      group.map(({ control }) => control.id),
    );
    return group.map((write, index) => ({ ...write, control: controls[index] ?? write.control }));
  }

  /** Settings can contain a manual value while also turning its automatic mode on. The mode is off during the write. */
  async #sendUnlocked(group: ControlWrite[]): Promise<Written[]> {
    const locked = group.find((write) => write.control.blockedBy && !isUnchanged(write))?.control;
    const mode = this.all.find(({ control }) => control.name === locked?.blockedBy);
    if (!locked || !mode) return this.#send(group);
    const { driver } = this.file.info;
    const setMode = async (value: ControlValue) =>
      this.#send([{ control: await readControl(this.file, mode.control.id), value }]);
    const isUnlocking = !locksControl(driver, mode.control, mode.value, locked);
    await setMode(isUnlocking ? mode.value : (manualValueOf(driver, mode.control, locked) ?? mode.value));
    try {
      return await this.#send(await this.#reread(group));
    } finally {
      await setMode(mode.value);
    }
  }

  async #send(group: ControlWrite[]): Promise<Written[]> {
    const needed = group.filter(isNeeded);
    const taken = needed.length ? await this.#call(needed) : [];
    return group.map((write) => ({ ...write, taken: taken[needed.indexOf(write)] ?? write.value }));
  }

  async #call(writes: ControlWrite[]): Promise<ControlValue[]> {
    const { file, journal } = this;
    const controls = writes.map(({ control }) => control);
    journal.beforeControls(controls);
    try {
      const taken = await writeTogether(file, writes, this.outcome.options.holder);
      journal.afterControls(controls);
      return taken;
    } catch (error) {
      if (error instanceof RefusedWrite) journal.afterControls(controls.slice(0, error.reached));
      if (!hasErrno(error, adapterOf(file) && writes.every(isUnchanged) ? [...WRONG_STATE, "EBUSY"] : WRONG_STATE))
        throw error;
      // Cameras lock more controls than their flags say. A refusal is harmless if the values are already right.
      if (writes.every((write) => !isCommand(write.control) && isUnchanged(write))) return [];
      const locked = controls.find(({ blockedBy }) => blockedBy);
      throw locked ? await blockedError(file, locked, error.errno) : error;
    }
  }
}

/**
 * Writes the controls and records what was granted. In strict mode, motors move only if all else was granted exactly.
 */
export async function writeControls(
  file: VideoFile,
  writes: ControlWrite[],
  journal: Journal,
  outcome: Outcome,
): Promise<void> {
  const writer = new ControlWriter(file, writes, journal, outcome);
  const trial = new Outcome(outcome.options);
  const last = writes.filter(isWrittenLast);
  predictIrreversibleWrites(writes, trial);
  trial.throwIfAdjusted();
  await noteSideEffects(
    file,
    writes.map(({ control }) => control),
  );
  await writer.write(writes.filter((write) => !isWrittenLast(write)));
  if (outcome.options.strict && last.length) await readBackControls(file, writer.written, trial);
  trial.throwIfAdjusted();
  await writer.write(last);
  await readBackControls(file, writer.written, outcome);
}
