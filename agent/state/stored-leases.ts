import { join } from "node:path";
import * as v from "valibot";
import { toProblem } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Lease } from "../../protocol/model/device.ts";
import type { DeviceLease } from "../common/lease.ts";
import type { Log } from "../common/log.ts";
import { JsonFile } from "./json-file.ts";

const schema = v.object({
  version: v.literal(1),
  leases: v.record(v.string(), v.object({ name: v.string(), expires: v.number(), person: v.string() })),
});
type Leases = v.InferOutput<typeof schema>["leases"];

/** Keeps named people's leases through a restart of the agent, by device id. A failure to store one is only logged. */
export class StoredLeases {
  #file: JsonFile<v.InferOutput<typeof schema>>;
  #leases: Leases = {};

  constructor(
    stateDir: string,
    private readonly log: Log,
  ) {
    this.#file = new JsonFile(join(stateDir, "leases.json"), schema, { version: 1, leases: {} });
  }

  async load(): Promise<void> {
    this.#leases = (await this.#file.read().catch(this.#report))?.leases ?? {};
  }

  /** Gives a device that has just appeared the lease that it had. */
  restore(lease: DeviceLease): void {
    const stored = this.#leases[lease.deviceId];
    // A host with no clock of its own may start with a time far in the past.
    const seconds = stored ? Math.min((stored.expires - Date.now()) / 1000, LIMITS.leaseSeconds) : 0;
    if (stored && seconds > 0) lease.take(stored.person, stored.name, seconds);
  }

  /** Call this after a lease has been taken or released. */
  async save({ deviceId, current }: DeviceLease): Promise<void> {
    const named = current?.person === undefined ? {} : { [deviceId]: { ...current, person: current.person } };
    if (deviceId in named || deviceId in this.#leases) await this.#replace((id) => id === deviceId, named);
  }

  async forget(person: string): Promise<void> {
    if (Object.values(this.#leases).some((lease) => lease.person === person))
      await this.#replace((_, lease) => lease.person === person, {});
  }

  async #replace(isOver: (id: string, lease: Lease) => boolean, added: Leases): Promise<void> {
    const change = (leases: Leases) => ({
      ...Object.fromEntries(
        Object.entries(leases).filter(([id, each]) => each.expires > Date.now() && !isOver(id, each)),
      ),
      ...added,
    });
    this.#leases = change(this.#leases);
    await this.#file.update((stored) => ({ ...stored, leases: change(stored.leases) })).catch(this.#report);
  }

  #report = (error: unknown): undefined =>
    void this.log(`${toProblem(error).message} Until then, leases do not last through a restart.`);
}
