import type { CameraState, ErrorCode } from "../../index.ts";
import { type Fact, fingerprint } from "./facts.ts";

export interface Notice {
  kind: "error" | "adjusted" | "done" | "info";
  text: string;
  code?: ErrorCode;
}

export function adjustment(...reasons: (string | undefined)[]): Notice | undefined {
  const text = reasons.filter(Boolean).join(" ");
  return text ? { kind: "adjusted", text } : undefined;
}

/** What the page says about its own changes, by the part of the page that each belongs to. */
export class Notices {
  #shown = new Map<string, { notice: Notice; holds(): boolean }>();

  constructor(private readonly state: () => CameraState | undefined) {}

  get(place: string): Notice | undefined {
    return this.#shown.get(place)?.notice;
  }

  /** It stays for as long as the fact, and who has reserved the camera, are as they are now. */
  set(place: string, notice: Notice | undefined, fact: Fact): void {
    const print = () => {
      const state = this.state();
      return fingerprint(state && [fact(state), state.lease?.name]);
    };
    const then = print();
    if (notice) this.#shown.set(place, { notice, holds: () => print() === then });
    else this.#shown.delete(place);
  }

  /** Drops those that no longer hold, and these. */
  prune(isOver: (notice: Notice, place: string) => boolean = () => false): void {
    for (const [place, { notice, holds }] of this.#shown)
      if (isOver(notice, place) || !holds()) this.#shown.delete(place);
  }
}
