import type { Activity } from "../../index.ts";
import type { HostState } from "./camera-model.ts";
import { Model } from "./model.ts";

const POLL_MS = 2000;
/** Looking for other programs' streams wakes idle cameras, so only one poll in this many does it. */
const POLLS_PER_PROBE = 8;

export type ShownActivity = Activity & { thumbnailUrl?: string };

/** Follows which of a host's cameras are streaming or reserved, while the page can be seen. */
export class ActivityModel extends Model {
  byId = new Map<string, ShownActivity>();
  #timer?: ReturnType<typeof setInterval>;
  #polls = 0;
  #isAsking = false;

  constructor(readonly hostModel: HostState) {
    super();
  }

  protected start(): void {
    this.#timer = setInterval(() => this.#poll(), POLL_MS);
    void this.#poll();
  }

  protected stop(): void {
    clearInterval(this.#timer);
    this.#show([]);
  }

  async #poll(): Promise<void> {
    if (this.#isAsking || document.hidden) return;
    this.#isAsking = true;
    // An older agent has no such method, and its list then shows no activity.
    const all = await this.hostModel.host?.activity({ probe: this.#polls++ % POLLS_PER_PROBE === 0 }).catch(() => []);
    this.#isAsking = false;
    if (this.live) this.#show(all ?? []);
  }

  #show(all: Activity[]): void {
    const old = this.byId;
    const urlOf = ({ id, isStreaming, thumbnail }: Activity) => {
      if (!thumbnail) return isStreaming ? old.get(id)?.thumbnailUrl : undefined;
      return URL.createObjectURL(new Blob([thumbnail as Uint8Array<ArrayBuffer>], { type: "image/jpeg" }));
    };
    this.byId = new Map(all.map((each) => [each.id, { ...each, thumbnailUrl: urlOf(each) }]));
    for (const [id, { thumbnailUrl }] of old)
      if (thumbnailUrl && thumbnailUrl !== this.byId.get(id)?.thumbnailUrl) URL.revokeObjectURL(thumbnailUrl);
    this.changed();
  }
}
