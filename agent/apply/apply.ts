import { fromProblem, toProblem } from "../../protocol/errors.ts";
import type { Fraction } from "../../protocol/fraction.ts";
import { adviseMode } from "../../protocol/modes.ts";
import { offersRate } from "../../protocol/rate.ts";
import type { ApplyOptions, ApplyResult, Settings } from "../../protocol/settings.ts";
import { readFormat } from "../camera/formats.ts";
import { listModes } from "../camera/modes.ts";
import { readFrameRate } from "../camera/parm.ts";
import { ASPECTS, type Aspect, isMet, rateAspect, type Target } from "./aspects.ts";
import { planControls, predictControls, readBackControls, writeControls } from "./controls.ts";
import { Journal } from "./journal.ts";
import { Outcome } from "./outcome.ts";

async function explainRate({ file, queue }: Target, wanted: Fraction, { granted }: Outcome): Promise<string> {
  const { support, intervals } = await readFrameRate(file, queue);
  if (!granted.format && offersRate(intervals, wanted)) return " The driver lists that rate, but did not take it.";
  const { width, height } = granted.width && granted.height ? granted : ((await readFormat(file, queue)) ?? {});
  const advice = width && height ? adviseMode(await listModes(file, queue), { width, height }, wanted) : "";
  return (support === "fixed" && !granted.format ? " The rate is fixed in this mode." : "") + advice;
}

async function judge(
  target: Target,
  outcome: Outcome,
  aspect: Aspect,
  wanted: unknown,
  granted: unknown,
): Promise<void> {
  if (granted === undefined) {
    const why = outcome.options.dryRun ? "only a real write can tell" : "the driver does not say";
    outcome.adjust(aspect.name, `Whether ${aspect.name} is granted as ${aspect.show(wanted)}, ${why}.`);
    return;
  }
  outcome.grant(aspect.report(granted));
  if ((aspect.satisfies ?? isMet)(wanted, granted)) return;
  const advice = aspect === rateAspect ? await explainRate(target, wanted as Fraction, outcome) : "";
  const what = aspect === rateAspect ? "" : `${aspect.name} `;
  outcome.adjust(
    aspect.name,
    `Asked for ${what}${aspect.show(wanted)}, the driver grants ${aspect.show(granted)}.${advice}`,
  );
}

/** Writes the aspects that differ. What is already so is left alone, because a write fails while another program streams. */
async function writeAspects(
  target: Target,
  settings: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<Map<Aspect, unknown>> {
  const asked = new Map<Aspect, unknown>();
  let rateBefore: Fraction | undefined;
  for (const aspect of ASPECTS) {
    await outcome.attempt(aspect.name, async () => {
      const wanted = await aspect.resolve(target, settings);
      if (wanted === undefined) return;
      outcome.request(aspect.report(wanted));
      if (!isMet(wanted, await aspect.read(target))) {
        if (settings.fps === undefined) rateBefore ??= await rateAspect.read(target);
        await journal.beforeAspect(aspect);
        await aspect.write(target, wanted);
      }
      asked.set(aspect, wanted);
    });
  }
  const rate = rateBefore;
  // A new format resets the rate. The user did not ask for that, so it is kept where the new mode has it.
  if (rate && offersRate((await readFrameRate(target.file, target.queue)).intervals, rate)) {
    await outcome.attempt("fps", () => rateAspect.write(target, rate));
  }
  return asked;
}

async function predictAspects(target: Target, settings: Settings, outcome: Outcome): Promise<void> {
  for (const [position, aspect] of ASPECTS.entries()) {
    const changesSource = await outcome.attempt(aspect.name, async () => {
      const wanted = await aspect.resolve(target, settings);
      if (wanted === undefined) return false;
      outcome.request(aspect.report(wanted));
      const current = await aspect.read(target);
      const isUnchanged = isMet(wanted, current) && (aspect !== rateAspect || !outcome.granted.format);
      await judge(
        target,
        outcome,
        aspect,
        wanted,
        isUnchanged ? current : await aspect.predict(target, wanted, outcome.granted),
      );
      return aspect.isSource && !isUnchanged;
    });
    if (!changesSource) continue;
    const isAsked = ({ name }: Aspect) =>
      (name === "format" ? (settings.format ?? settings.width ?? settings.height) : settings[name]) !== undefined;
    for (const { name } of ASPECTS.slice(position + 1).filter(isAsked)) {
      outcome.adjust(name, `What ${name} can be is not known until the ${aspect.name} has changed.`);
    }
    return;
  }
}

/** Makes the settings so, as one step: on failure the device is put back as it was. */
export async function applySettings(target: Target, settings: Settings, options: ApplyOptions): Promise<ApplyResult> {
  const { file, queue } = target;
  const outcome = new Outcome(options);
  const journal = new Journal(target);
  try {
    file.bufferType(queue);
    const { controls = {}, ...geometry } = settings;
    if (Object.keys(geometry).length && !options.partial) {
      await outcome.attempt("fps", () => rateAspect.resolve(target, settings));
      // A mistake is caught before the format is touched, except in an array, whose length can follow the format.
      await planControls(file, controls, outcome, ({ dims }) => dims.length > 0);
    }
    if (options.dryRun) {
      await predictAspects(target, settings, outcome);
      await predictControls(file, await planControls(file, controls, outcome), outcome);
    } else {
      for (const [aspect, wanted] of await writeAspects(target, settings, journal, outcome)) {
        await judge(target, outcome, aspect, wanted, await aspect.read(target));
      }
      outcome.enforce();
      const writes = await planControls(file, controls, outcome);
      await readBackControls(file, await writeControls(file, writes, journal, outcome), outcome);
    }
    outcome.enforce();
    return outcome.result();
  } catch (error) {
    const lost = await journal.rollBack();
    const problem = toProblem(error);
    const state = lost.length ? `These could not be put back: ${lost.join(", ")}.` : "The device is as it was.";
    const subject =
      problem.setting && problem.errno && problem.code !== "BLOCKED" ? `Cannot set ${problem.setting}: ` : "";
    throw fromProblem({ ...problem, message: `${subject}${problem.message} ${state}`, restored: lost.length === 0 });
  }
}
