// One restart of a camera's streamer, from running the hook until the streamer has the camera again.
import { setTimeout as sleep } from "node:timers/promises";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import { readMode, sameMode } from "./hook-mode.ts";
import { type HookMode, runHook } from "./run-hook.ts";
import type { Target } from "./video-settings.ts";

export const RESTART_TIMES = {
  hookMs: 30_000,
  /** crowsnest examines every camera before it starts a streamer, which is slow on a small board. */
  returnMs: 30_000,
  /** A streamer takes the camera before it sets the rate, and the start of its stream may reset the controls. */
  settleMs: 1500,
  pollMs: 250,
};

/** What a restart needs of the device, beside a descriptor. */
export interface Restartable {
  plugged: PluggedDevice;
  /** Tells the device's clients that their calls wait for a restart, and not for a dead agent. */
  stillRestarting(): void;
}

async function holderIds(plugged: PluggedDevice): Promise<string> {
  return String((await plugged.holders()).map(({ pid }) => pid));
}

/** A hook may end before the old streamer does, so a busy camera alone does not show that the new one is there. */
async function awaitStreamer(
  target: Target,
  { plugged }: Restartable,
  wanted: HookMode,
  old: { mode: HookMode; holders: string },
): Promise<string | undefined> {
  const { returnMs, settleMs, pollMs } = RESTART_TIMES;
  const deadline = performance.now() + returnMs;
  let hasLeft = false;
  let steady: { mode: HookMode; since: number } | undefined;
  do {
    await plugged.queue.outside(sleep(pollMs));
    plugged.requirePresent();
    const mode = (await plugged.isBusy(target.file)) ? await readMode(target) : undefined;
    hasLeft ||= !mode || !sameMode(mode, old.mode) || sameMode(mode, wanted);
    hasLeft ||= (await holderIds(plugged)) !== old.holders;
    if (!mode || !hasLeft) steady = undefined;
    else if (!steady || !sameMode(mode, steady.mode)) steady = { mode, since: performance.now() };
    else if (performance.now() - steady.since >= settleMs) return undefined;
  } while (performance.now() < deadline + (steady ? settleMs + pollMs : 0));
  return `ran, but ${hasLeft ? "no streamer came back" : "the streamer did not restart"} within ${returnMs / 1000} s`;
}

/** Resolves to undefined once a streamer has the camera again, in whatever mode, or else to what the hook did. */
export async function restartStreamer(
  target: Target,
  device: Restartable,
  program: string,
  wanted: HookMode,
  oldMode: HookMode,
): Promise<string | undefined> {
  const { plugged } = device;
  const old = { mode: oldMode, holders: await holderIds(plugged) };
  const failure = await plugged.queue.outside(runHook(program, plugged.node.path, wanted, RESTART_TIMES.hookMs));
  return failure ?? awaitStreamer(target, device, wanted, old);
}
