import type { NatsConnection } from "@nats-io/nats-core";
import * as v from "valibot";
import { claims, uniqueId } from "../../protocol/nats/subjects.ts";
import { decodeMessage, encodeMessage } from "../../protocol/wire/msgpack.ts";

const claimSchema = v.object({ instance: v.string(), since: v.number(), active: v.boolean(), isAnswer: v.boolean() });

type Claim = v.InferOutput<typeof claimSchema>;

/**
 * An agent that already serves a name keeps it. Among equals the older one does; the clocks need only give both the
 * same answer.
 */
function outranks(a: Claim, b: Claim): boolean {
  return (Number(a.active) - Number(b.active) || b.since - a.since || (a.instance < b.instance ? 1 : -1)) > 0;
}

/** Settles which of several agents with one name serves it, so that a write never reaches the wrong machine. */
export class NameClaim {
  #own: Claim = { instance: uniqueId(), since: Date.now(), active: false, isAnswer: false };
  #wasOutranked = false;

  /** @param contested Another agent has the name too. `active` says by then whether this one serves it. */
  constructor(
    private readonly nats: NatsConnection,
    private readonly name: string,
    contested: () => void,
  ) {
    nats.subscribe(claims(name), {
      callback: (error, message) => {
        const other = error ? undefined : parse(message.data);
        if (!other || other.instance === this.#own.instance) return;
        if (outranks(other, this.#own)) [this.#wasOutranked, this.#own.active] = [true, false];
        else if (!other.isAnswer) this.#publish(true);
        contested();
      },
    });
  }

  get active(): boolean {
    return this.#own.active;
  }

  /** Asks for the name. Whoever has a better right answers. */
  announce(): void {
    this.#wasOutranked = false;
    this.#publish(false);
  }

  /** Takes the name, unless the last announcement was answered. */
  conclude(): void {
    this.#own.active ||= !this.#wasOutranked;
  }

  #publish(isAnswer: boolean): void {
    this.nats.publish(claims(this.name), encodeMessage({ ...this.#own, isAnswer }));
  }
}

function parse(data: Uint8Array): Claim | undefined {
  try {
    return v.parse(claimSchema, decodeMessage(data, 16));
  } catch {
    return undefined;
  }
}
