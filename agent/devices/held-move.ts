import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { driveMotors, stopMotors } from "../apply/move.ts";
import type { Target } from "../apply/video-settings.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import type { Device } from "./device.ts";

const STOP_RETRY_MS = 1000;
const STOP_TRIES = 60;

type Write = (job: (target: Target) => Promise<ApplyResult>) => Promise<ApplyResult>;

/** The speeds that one open handle holds. They end when it says so, stops renewing them, or closes. */
export class HeldMove {
  #hold?: { plugged: PluggedDevice; expiry: NodeJS.Timeout };
  #stopped = Promise.resolve();
  #endQuietly = () => void this.end();

  constructor(
    private readonly device: Device,
    private readonly author: string,
    private readonly log: (line: string) => void,
  ) {}

  /** Starts the move, or changes its speeds. If that fails, the move ends. */
  async set(speeds: Record<string, number>, write: Write): Promise<ApplyResult> {
    const plugged = this.device.plugged.requirePresent();
    if (this.#hold?.plugged !== plugged) {
      clearTimeout(this.#hold?.expiry);
      this.#hold = { plugged, expiry: setTimeout(() => this.#expire(), LIMITS.moveHoldMs) };
      this.device.onShutdown.add(this.#endQuietly);
    }
    const hold = this.#hold;
    hold.expiry.refresh();
    try {
      // A stop overtakes writes that wait, which must not start the motors after it.
      return await write((target) => driveMotors(target, this, this.#hold === hold ? speeds : {}));
    } catch (error) {
      if (this.#hold === hold) await this.end().catch(plugged.ignoreFailure);
      throw error;
    }
  }

  /** A move that has ended cannot be renewed. Otherwise a renewal that the network delayed would start it again. */
  renew(client: LeaseHolder): void {
    const hold = this.#hold;
    try {
      if (!hold || hold.plugged.isGone) throw new V4l2Error("CANCELLED", "The move has ended. Start a new one.");
      this.device.lease.check(client);
      hold.expiry.refresh();
    } catch (error) {
      void this.end();
      throw error;
    }
  }

  /** Resolves once the motors have stopped. If the stop fails, this rejects and the stop is tried again later. */
  end(): Promise<void> {
    const hold = this.#hold;
    if (!hold) return this.#stopped;
    clearTimeout(hold.expiry);
    this.#hold = undefined;
    this.device.onShutdown.delete(this.#endQuietly);
    this.#stop(hold.plugged, STOP_TRIES);
    return this.#stopped;
  }

  #expire(): void {
    this.log("its move was no longer renewed, and is stopped");
    void this.end();
  }

  #stop(plugged: PluggedDevice, triesLeft: number): void {
    // A new move takes over the motors of the old one.
    if (plugged.isGone || this.#hold) return;
    this.#stopped = this.device.write((file) => stopMotors(file, this), {
      despiteLease: true,
      by: this.author,
      isUrgent: true,
    });
    this.#stopped.catch((error) => {
      this.#stopped = Promise.resolve();
      if (triesLeft === STOP_TRIES) plugged.ignoreFailure(error);
      if (triesLeft === STOP_TRIES || triesLeft === 1)
        this.log(`its move cannot be stopped: ${toProblem(error).message}`);
      if (triesLeft > 1) setTimeout(() => this.#stop(plugged, triesLeft - 1), STOP_RETRY_MS).unref();
    });
  }
}
