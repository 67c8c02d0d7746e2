// --reserve, --release and --force-release.
import { quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import type { Camera, Host } from "../index.ts";
import { parseDuration, timeText } from "./duration.ts";
import { titleOf } from "./each.ts";
import type { Output } from "./output.ts";

/** How early the news that a lease has run out may arrive, by this machine's clock. */
const EXPIRY_SLACK_MS = 500;

/** The constructor checks the flags' values. */
export class Reservations {
  #seconds?: number;
  /** The main token's leases, which end with this command's connection. */
  #held: { camera: Camera; endsAt: number }[] = [];

  constructor(
    private readonly flags: Flags,
    private readonly output: Output,
  ) {
    if (flags.reserve !== undefined) this.#seconds = parseDuration("--reserve", flags.reserve, LIMITS.leaseSeconds);
  }

  /** Runs `work` between reserving and releasing. If the camera cannot be reserved, nothing is done. */
  async around(camera: Camera, work: () => Promise<void>): Promise<void> {
    if (this.flags["force-release"]) await this.#release(camera, true);
    if (this.#seconds !== undefined) await this.#reserve(camera, this.#seconds);
    try {
      await work();
    } finally {
      if (this.flags.release) await this.#release(camera, false).catch((error) => this.output.fail(error));
    }
  }

  /** @param waits Keeps the command running until its leases end. */
  async finish(host: Host, waits: boolean): Promise<void> {
    const { output } = this;
    if (this.#held.length === 0 || this.flags.release) return;
    const cause = "A reservation with the main token ends with the command";
    if (!waits) return output.note(`${cause}, so it is over now. One with a named token lasts.`);
    output.flush();
    await new Promise<void>((resolve, reject) => {
      process.once("SIGINT", () => resolve()).once("SIGTERM", () => resolve());
      host.on("status", (status) => status === "closed" && reject(host.error));
      Promise.all(this.#held.map(({ camera, endsAt }) => this.#ended(camera, endsAt))).then(() => resolve(), reject);
      output.note(`${cause}, so it keeps running. Ctrl-C releases.`);
    });
  }

  async #ended(camera: Camera, endsAt: number): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      camera.watch(({ lease }) => lease === null && resolve()).catch(reject);
    });
    if (performance.now() < endsAt - EXPIRY_SLACK_MS)
      this.output.fail(new V4l2Error("CANCELLED", `Someone has ended the reservation of ${titleOf(camera.info)}.`));
  }

  async #reserve(camera: Camera, seconds: number): Promise<void> {
    const endsAt = performance.now() + seconds * 1000;
    const value = await camera.lease(undefined, { seconds });
    if (value.person === undefined) this.#held.push({ camera, endsAt });
    const lines = [`Reserved ${titleOf(camera.info)} for ${value.name} until ${timeText(value.expires)}`];
    this.output.show({ key: "lease", value, lines });
  }

  async #release(camera: Camera, force: boolean): Promise<void> {
    await camera.release(force ? { force } : {});
    // The agent ignores a release by anyone but the holder.
    const { lease } = force ? { lease: null } : await camera.state();
    if (lease) {
      const cure = "Ask them to release it, or use --force-release with the main token.";
      throw new V4l2Error("LEASED", `${quote(lease.person ?? lease.name)} has reserved this camera. ${cure}`);
    }
    this.output.show({ key: "lease", value: null, lines: [`${titleOf(camera.info)} is free.`] });
  }
}
