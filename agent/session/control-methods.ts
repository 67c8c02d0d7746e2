import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { ApplyOptions, ApplyResult } from "../../protocol/model/settings.ts";
import { findControl } from "../../protocol/text/control-names.ts";
import { applySettings } from "../apply/apply.ts";
import type { DeviceTarget } from "../apply/apply-or-restart.ts";
import { resetControls } from "../apply/reset.ts";
import { Catalogue } from "../camera/controls/catalogue.ts";
import { readControls } from "../camera/controls/read.ts";
import { parseControlValue } from "../camera/controls/values.ts";
import { ignoreRefusal } from "../common/errors.ts";
import { afterArrival } from "../devices/travel.ts";
import type { Address, Client } from "./client.ts";
import type { Methods } from "./method-types.ts";

/**
 * A key under which a later write to a slider replaces an earlier one that still waits. Merged writes share one result,
 * so a value that will be refused gets no key.
 */
function sliderKey(client: Client, params: Params<"setControl">): string | undefined {
  if (typeof params.value !== "number") return undefined;
  try {
    const control = findControl(params.control, client.handle(params).device.plugged.memory.of(Catalogue).controls);
    const { id, type, kind, flags } = control;
    if (type !== "integer" || kind === "action" || flags & CtrlFlag.EXECUTE_ON_WRITE) return undefined;
    const value = parseControlValue(control, params.value);
    // A driver may refuse one direction of a motor.
    return kind === "motion" ? `${id} ${Math.sign(Number(value))}` : String(id);
  } catch (error) {
    // The write itself makes the same checks, and reports the failure.
    return ignoreRefusal(error);
  }
}

/** Runs an apply as its options ask: as a read if it is a dry run, and with a wait for its motors. */
export async function applyFor(
  client: Client,
  params: Address & ApplyOptions,
  change: unknown,
  run: (target: DeviceTarget) => Promise<ApplyResult>,
  mergeKey?: string,
): Promise<ApplyResult> {
  if (params.dryRun) return client.read(params, run);
  const { plugged, file } = client.handle(params).device;
  const result = await client.write(params, change, run, mergeKey);
  return params.wait ? afterArrival(plugged, file, result, params.strict) : result;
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
    device.lease.check(client.leaseHolder);
    // Only moves of the same motors in the same directions merge, since any other might be refused.
    const directions = Object.entries(params.speeds).map(([name, speed]) => [name, Math.sign(speed)]);
    return move.set(params.speeds, (job) =>
      client.write(params, { move: params.speeds }, job, `move ${params.handle} ${directions}`),
    );
  },

  renewMove(client, params) {
    client.requireControl();
    client.handle(params).move.renew(client.leaseHolder);
  },

  stopMove: (client, params) => client.handle(params).move.end(),
} satisfies Partial<Methods>;
