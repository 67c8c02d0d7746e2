import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { ApplyOptions, ApplyResult } from "../../protocol/model/settings.ts";
import { findControl } from "../../protocol/text/control-names.ts";
import { applySettings } from "../apply/apply.ts";
import { resetControls } from "../apply/reset.ts";
import type { Target } from "../apply/video-settings.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { readControls } from "../camera/controls/read.ts";
import { afterArrival } from "../devices/travel.ts";
import type { Address, Client } from "./client.ts";
import type { Methods } from "./method-types.ts";

/** A key under which later writes to a slider replace earlier ones that still wait. */
function sliderKey(client: Client, params: Params<"setControl">): string | undefined {
  const known = client.handle(params).device.plugged?.memory.of(Catalogue).controls ?? [];
  try {
    const { id, type, kind, flags } = findControl(params.control, known);
    const isLevel = type === "integer" && kind !== "action" && !(flags & CtrlFlag.EXECUTE_ON_WRITE);
    return isLevel && typeof params.value === "number" ? String(id) : undefined;
  } catch {
    // The write itself looks again, and reports it.
    return undefined;
  }
}

/** Runs an apply as its options ask: as a read if it is a dry run, and with a wait for its motors. */
export async function applyFor(
  client: Client,
  params: Address & ApplyOptions,
  change: unknown,
  run: (target: Target) => Promise<ApplyResult>,
  mergeKey?: string,
): Promise<ApplyResult> {
  if (params.dryRun) return client.read(params, run);
  const { device, context } = client.handle(params);
  const { plugged } = device;
  const result = await client.write(params, change, run, mergeKey);
  if (!params.wait || !plugged) return result;
  return afterArrival(plugged, (job) => context.read(job), result, params.strict);
}

export const controlMethods = {
  controls: (client, params) => client.read(params, ({ file }) => readControls(file, params.only)),

  setControl(client, params) {
    const settings = { controls: { [params.control]: params.value } };
    return applyFor(
      client,
      params,
      settings,
      (target) => applySettings(target, settings, {}),
      sliderKey(client, params),
    );
  },

  resetControls: (client, params) =>
    client.write(params, { reset: params.only ?? "all" }, (target) => resetControls(target, params.only)),

  move(client, params) {
    client.requireControl();
    const { move, device } = client.handle(params);
    device.lease.check(client);
    return move.set(params.speeds, (job) =>
      client.write(params, { move: params.speeds }, job, `move ${params.handle}`),
    );
  },

  renewMove(client, params) {
    client.requireControl();
    client.handle(params).move.renew(client);
  },

  stopMove: (client, params) => client.handle(params).move.end(),
} satisfies Partial<Methods>;
