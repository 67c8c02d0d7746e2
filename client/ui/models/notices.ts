import type { CameraState, ErrorCode } from "../../index.ts";
import { fingerprint, type StateSelector } from "./selectors.ts";

export interface Notice {
  kind: "error" | "adjusted" | "done" | "info";
  text: string;
  /** A list that follows the text. */
  items?: string[];
  code?: ErrorCode;
}

export function adjustment(...reasons: (string | undefined)[]): Notice | undefined {
  const text = reasons.filter(Boolean).join(" ");
  return text ? { kind: "adjusted", text } : undefined;
}

/** The messages about this page's changes, keyed by the part of the page that shows each. */
export class Notices {
  #shown = new Map<string, { notice: Notice; holds(): boolean }>();

  constructor(private readonly state: () => CameraState | undefined) {}

  get(place: string): Notice | undefined {
    return this.#shown.get(place)?.notice;
  }

  /** The notice stays until the selected state or the holder of the lease changes. */
  set(place: string, notice: Notice | undefined, dependsOn: StateSelector): void {
    const print = () => {
      const state = this.state();
      return fingerprint(state && [dependsOn(state), state.lease?.name]);
    };
    const then = print();
    if (notice) this.#shown.set(place, { notice, holds: () => print() === then });
    else this.#shown.delete(place);
  }

  /** Removes the notices that are out of date, and those that `isOver` picks. */
  prune(isOver: (notice: Notice, place: string) => boolean = () => false): void {
    for (const [place, { notice, holds }] of this.#shown)
      if (isOver(notice, place) || !holds()) this.#shown.delete(place);
  }
}
