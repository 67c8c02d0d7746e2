// What a bare sensor adds to a change of mode.
import { Cid, CtrlFlag } from "../../codec-as/constants.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { readControl } from "../camera/controls/read.ts";
import type { VideoFile } from "../open-node/video-file.ts";
import type { Journal } from "./journal.ts";
import { Outcome } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { writeControls } from "./write-controls.ts";

/**
 * Writes the flips, which decide the order of the colours and so the formats that there are. Returns the step for
 * after the mode, which says if a shorter frame has cut the exposure.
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
  if (!before || before.blockedBy) return undefined;
  return async () => {
    const { name, value, max } = (await exposure()) ?? before;
    if (value === max && Number(value) < Number(before.value))
      outcome.adjust(name, `The shorter frame has cut ${name} from ${before.value} to ${value} lines.`);
  };
}
