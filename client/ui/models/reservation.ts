import type { Camera, Identity, Lease } from "../../index.ts";
import { t } from "../text/messages.ts";

/** Knows whether a camera's lease is this page's own, and notices when it is lost. */
export class Reservation {
  /** Says how it was lost, until the camera is reserved again. */
  loss?: string;
  /** A lease of the main token belongs to this page's connection, which the lease itself does not show. */
  #isOnConnection = false;
  #wasOwn = false;
  #isReleasing = false;

  isOwn(lease: Lease | null | undefined, identity: Identity | undefined): boolean {
    if (!lease) return false;
    return lease.person === undefined ? this.#isOnConnection : lease.person === identity?.name;
  }

  async take(camera: Camera, identity: Identity | undefined, name: string | undefined, seconds: number): Promise<void> {
    const before = this.#isOnConnection;
    // The change event for the lease arrives before the reply does.
    this.#isOnConnection = identity?.name === undefined;
    await camera.lease(name, { seconds }).catch((error) => {
      this.#isOnConnection = before;
      throw error;
    });
  }

  async release(camera: Camera): Promise<void> {
    this.#isReleasing = true;
    await camera.release().finally(() => (this.#isReleasing = false));
  }

  /** @param by Who has changed the lease, if anyone has. */
  follow(lease: Lease | null, identity: Identity | undefined, by?: string): void {
    if (!lease) this.#isOnConnection = false;
    const isOwn = this.isOwn(lease, identity);
    const isOwnDoing = this.#isReleasing || (by !== undefined && by === identity?.name);
    if (this.#wasOwn && !isOwn && !isOwnDoing)
      this.loss = by === undefined ? t("lease.ended") : t("lease.endedBy", { name: by });
    if (isOwn) this.loss = undefined;
    this.#wasOwn = isOwn;
  }

  disconnected(): void {
    if (!this.#isOnConnection) return;
    this.forget();
    this.loss = t("lease.lost");
  }

  forget(): void {
    this.#isOnConnection = this.#wasOwn = false;
    this.loss = undefined;
  }
}
