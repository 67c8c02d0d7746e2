import { CtrlFlag } from "../../codec-as/constants.ts";
import type { ControlValue } from "../../protocol/model/control.ts";
import { canStop, isLegal } from "../../protocol/video/control-range.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { isCommand, manualValueOf, takesOver } from "../camera/controls/kinds.ts";
import { readControl, readControls } from "../camera/controls/read.ts";
import { type ControlWrite, RefusedWrite } from "../camera/controls/transfer.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { equal } from "../common/equal.ts";
import { hasErrno } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { inWriteOrder, isDependent, isFinal } from "./control-order.ts";
import type { Journal } from "./journal.ts";
import { blocked, foreseeMoves, readBackControls, type Written } from "./judge-controls.ts";
import { Outcome } from "./outcome.ts";

/** How drivers and cameras refuse a manual value while its automatic mode is on. */
const WRONG_STATE = ["EACCES", "EILSEQ", "EINVAL", "EIO", "EPIPE", "EPERM"];

const isUnchanged = ({ control, value }: ControlWrite) => equal(control.movingTo ?? control.value, value);

/**
 * An unchanged value is written all the same where it can be: uvcvideo reads from a cache that a camera may have left.
 */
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
          this.written.push(...(await this.#sendFreed(current)));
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

  /** Settings can hold both a manual value and its automatic mode, on. The mode then goes off for the write. */
  async #sendFreed(group: ControlWrite[]): Promise<Written[]> {
    const held = group.find((write) => write.control.blockedBy && !isUnchanged(write))?.control;
    const mode = this.all.find(({ control }) => control.name === held?.blockedBy);
    if (!held || !mode) return this.#send(group);
    const { driver } = this.file.info;
    const setMode = async (value: ControlValue) =>
      this.#send([{ control: await readControl(this.file, mode.control.id), value }]);
    const isFreeing = !takesOver(driver, mode.control, mode.value, held);
    await setMode(isFreeing ? mode.value : (manualValueOf(driver, mode.control, held) ?? mode.value));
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
      // Cameras lock more than their flags say, and what is so already needs no write.
      if (writes.every((write) => !isCommand(write.control) && isUnchanged(write))) return [];
      const held = controls.find(({ blockedBy }) => blockedBy);
      throw held ? await blocked(file, held, error.errno) : error;
    }
  }
}

/** Writes the controls, and notes what was granted. In strict mode, nothing moves unless the rest is as asked. */
export async function writeControls(
  file: VideoFile,
  writes: ControlWrite[],
  journal: Journal,
  outcome: Outcome,
): Promise<void> {
  const writer = new ControlWriter(file, writes, journal, outcome);
  const trial = new Outcome(outcome.options);
  const last = writes.filter(isFinal);
  foreseeMoves(writes, trial);
  trial.enforce();
  await writer.write(writes.filter((write) => !isFinal(write)));
  if (outcome.options.strict && last.length) await readBackControls(file, writer.written, trial);
  trial.enforce();
  await writer.write(last);
  await readBackControls(file, writer.written, outcome);
}
