// What a bare sensor adds to a change of mode.
import { Cid, CtrlFlag } from "../../codec-as/constants.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { isSetting } from "../../protocol/video/control-range.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { readControl } from "../camera/controls/read.ts";
import { writeTogether } from "../camera/controls/write.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Journal } from "./journal.ts";
import { Outcome } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { writeControls } from "./write-controls.ts";

/**
 * Writes the flips, which decide the order of the colours and so the formats that there are. Returns the step for
 * after the mode, which keeps the exposure, or says that a shorter frame has cut it.
 */
export async function prepareSensor(
  file: VideoFile,
  { controls = {} }: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<(() => Promise<void>) | undefined> {
  if (!file.info.sensor) return undefined;
  // The controls' own step judges them, and reports what fails.
  const aside = new Outcome({ ...outcome.options, strict: false, partial: true });
  const writes = await planControls(file, controls, aside);
  const flips = writes.filter(
    ({ control, value }) => control.flags & CtrlFlag.MODIFY_LAYOUT && value !== control.value,
  );
  await writeControls(file, flips, journal, aside);
  const exposure = () => readControl(file, Cid.EXPOSURE).catch(() => undefined);
  const before = writes.some(({ control }) => control.id === Cid.EXPOSURE) ? undefined : await exposure();
  // Under libcamera it changes by itself, and the mode cannot.
  const isOthers = await adapterOf(file)
    ?.requireFree()
    .then(
      () => false,
      () => true,
    );
  if (!before || !isSetting(before) || isOthers) return undefined;
  return async () => {
    const control = (await exposure()) ?? before;
    if (control.value === before.value || before.value === null) return;
    // A new mode begins at its own rate, which may have cut more than the final one needs.
    const [value] = await writeTogether(file, [{ control, value: before.value }]);
    if (Number(value) < Number(before.value))
      outcome.adjust(control.name, `The shorter frame has cut ${control.name} from ${before.value} to ${value} lines.`);
  };
}
