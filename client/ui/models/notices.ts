import type { CameraState, ErrorCode, Problem } from "../../index.ts";
import { isEnglish, type PlainKey, t } from "../text/messages.ts";
import { ENGLISH } from "../text/messages-en.ts";
import { fingerprint, type StateSelector } from "./selectors.ts";

export interface Notice {
  kind: "error" | "adjusted" | "done" | "info";
  text: string;
  /** A list that follows the text. */
  items?: string[];
  /** The agent's own words, with the ioctl and the errno, which are shown on request. */
  detail?: string;
  code?: ErrorCode;
}

/** Leads with what happened and what to do. The agent's message is in English, and may name an ioctl. */
export function errorNotice({ code, message, errno }: Problem): Notice {
  const key = `error.${code}`;
  const lead = t(Object.hasOwn(ENGLISH, key) ? (key as PlainKey) : "error.other");
  const notice = { kind: "error", code: code as ErrorCode } as const;
  if (errno || /VIDIOC_/.test(message)) return { ...notice, text: lead, detail: message };
  return isEnglish() ? { ...notice, text: message } : { ...notice, text: lead, items: [message] };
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
