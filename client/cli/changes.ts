// The flags that set something.
import { V4l2Error } from "../../protocol/errors.ts";
import { type AreaArgument, parseArea } from "../../protocol/node/flags/area.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import { cutFraction, cutNote, hasFraction } from "../../protocol/node/flags/fractions.ts";
import { numberOrText, parseControls } from "../../protocol/node/flags/suboptions.ts";
import { parseBoolean } from "../../protocol/text/boolean.ts";
import { parseRate } from "../../protocol/video/rate.ts";
import type { ApplyResult, Camera, Queue, Settings } from "../index.ts";
import type { EdidWrite } from "./edid.ts";
import { FormatArgument } from "./format-request.ts";
import { isPosition, standardRequest, TimingsArgument } from "./source-request.ts";

interface QueueChanges {
  queue: Queue;
  format?: FormatArgument;
  areas: AreaArgument[];
  fps?: string;
}

function queueChanges(flags: Flags, queue: Queue): QueueChanges {
  const isCapture = queue === "capture";
  const formatFlag = isCapture ? "set-fmt-video" : "set-fmt-video-out";
  const cropFlag = isCapture ? "set-crop" : "set-crop-output";
  const selectionFlag = isCapture ? "set-selection" : "set-selection-output";
  const [format, crop, fps] = [flags[formatFlag], flags[cropFlag], flags[isCapture ? "set-parm" : "set-output-parm"]];
  if (fps !== undefined) parseRate(fps);
  const selections = (flags[selectionFlag] ?? []).map((list) => parseArea(selectionFlag, [list]));
  return {
    queue,
    format: format && new FormatArgument(formatFlag, format),
    areas: [...(crop ? [parseArea(cropFlag, crop, isCapture ? "crop" : "compose")] : []), ...selections],
    fps,
  };
}

/**
 * What the flags ask to set, checked before anything is connected. It all goes into one `apply`, which is undone as a
 * whole on failure, unless a part needs an ioctl of its own or depends on an input that has yet to be selected.
 */
export class Changes {
  #queues: QueueChanges[];
  #timings?: TimingsArgument;
  #followsSignal?: boolean;
  #controls?: Settings["controls"];

  constructor(
    private readonly flags: Flags,
    private readonly edids: EdidWrite[],
  ) {
    const isAsked = ({ format, areas, fps }: QueueChanges) => format || areas.length || fps !== undefined;
    // The output queue goes first, because an encoder's raw format limits its coded format.
    this.#queues = [queueChanges(flags, "output"), queueChanges(flags, "capture")].filter(isAsked);
    this.#timings = flags["set-dv-bt-timings"] && new TimingsArgument(flags["set-dv-bt-timings"]);
    const follow = flags["follow-signal"];
    this.#followsSignal = follow === undefined ? undefined : parseBoolean("--follow-signal", follow);
    this.#controls = flags["set-ctrl"] && parseControls(flags["set-ctrl"]);
  }

  /** Cuts fractions as v4l2-ctl does. Only the control's type tells a number from text, so it is looked up. */
  async #wholeControls(camera: Camera, note: (text: string) => void): Promise<Settings["controls"]> {
    const controls = this.#controls && { ...this.#controls };
    for (const [name, value] of Object.entries(controls ?? {})) {
      if (!controls || !hasFraction(value)) continue;
      const whole = cutFraction(await camera.getControl(name), value);
      if (whole === undefined) continue;
      if (this.flags.strict && Number(whole) !== Number(value))
        throw new V4l2Error("ADJUSTED", `${name} takes whole numbers, and --strict does not cut ${value}.`);
      note(cutNote(name, value, whole));
      controls[name] = numberOrText(whole);
    }
    return controls;
  }

  /** Calls `applied` after each step that the agent has made. */
  async make(camera: Camera, applied: (result: ApplyResult) => unknown, note: (text: string) => void): Promise<void> {
    const { flags } = this;
    const controls = await this.#wholeControls(camera, note);
    const { strict, wait, "set-standard": standard, "apply-profile": profile } = flags;
    let pending: Settings = {};
    const add = (settings: Settings) =>
      Object.assign(pending, Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)));
    const flush = async (queue?: Queue) => {
      const settings = pending;
      pending = {};
      if (Object.keys(settings).length) await applied(await camera.apply(settings, { queue, strict, wait }));
    };

    if (this.#followsSignal !== undefined) await camera.followSignal(this.#followsSignal);
    if (profile !== undefined) await applied(await camera.profiles.apply(profile, { strict, wait }));
    for (const { edid, pad } of this.edids) await camera.setEdid(edid, { pad });
    for (const side of ["input", "output"] as const) {
      const port = flags[`set-${side}`];
      if (port !== undefined) add({ [side]: numberOrText(port) });
    }
    if (this.#timings || (standard !== undefined && isPosition(standard))) await flush();
    add({
      standard: standard === undefined ? undefined : await standardRequest(camera, standard),
      timings: await this.#timings?.request(camera),
    });

    for (const changes of this.#queues) {
      const { queue, format, areas, fps } = changes;
      if (format?.isDetailed) {
        await flush(queue);
        await format.negotiate(camera, queue, "VIDIOC_S_FMT");
      } else add((await format?.request(camera, queue)) ?? {});
      for (const area of areas) {
        if (area.flags.length) await flush(queue).then(() => setWithFlags(camera, queue, area));
        else add({ [area.target]: { ...(pending[area.target] as object | undefined), ...area.rect } });
      }
      add({ fps });
      if (changes !== this.#queues.at(-1)) await flush(queue);
    }
    add({ controls });
    // If this command changes nothing, --wait waits for a move that an earlier command began.
    if (wait && Object.keys(pending).length === 0) await camera.apply({}, { wait });
    await flush(this.#queues.at(-1)?.queue);
  }
}

async function setWithFlags(camera: Camera, queue: Queue, { target, rect, flags }: AreaArgument): Promise<void> {
  const current = (await camera.selections({ queue }))[target];
  if (!current)
    throw new V4l2Error("UNSUPPORTED", `${camera.info.path} cannot ${target} on its current input or output.`);
  await camera.setSelection(
    target,
    { ...current, ...rect },
    { queue, atLeast: flags.includes("ge"), atMost: flags.includes("le"), keepConfig: flags.includes("keep-config") },
  );
}
