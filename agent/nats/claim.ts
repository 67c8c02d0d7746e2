import type { NatsConnection } from "@nats-io/nats-core";
import * as v from "valibot";
import { claims, uniqueId } from "../../protocol/nats/subjects.ts";
import { decodeMessage, encodeMessage } from "../../protocol/wire/msgpack.ts";

const claimSchema = v.object({ instance: v.string(), since: v.number(), active: v.boolean(), isAnswer: v.boolean() });

type Claim = v.InferOutput<typeof claimSchema>;

/**
 * An agent that already serves a name keeps it. Otherwise the older one wins. Their clocks may differ, because both
 * compare the same two numbers.
 */
function outranks(a: Claim, b: Claim): boolean {
  return (Number(a.active) - Number(b.active) || b.since - a.since || (a.instance < b.instance ? 1 : -1)) > 0;
}

/** Settles which of several agents with one name serves it, so that a write never reaches the wrong machine. */
export class NameClaim {
  #own: Claim = { instance: uniqueId(), since: Date.now(), active: false, isAnswer: false };
  #wasOutranked = false;

  /** @param onConflict Called when another agent has the name too, after `active` has been updated. */
  constructor(
    private readonly nats: NatsConnection,
    private readonly name: string,
    onConflict: () => void,
  ) {
    nats.subscribe(claims(name), {
      callback: (error, message) => {
        const other = error ? undefined : parse(message.data);
        if (!other || other.instance === this.#own.instance) return;
        if (outranks(other, this.#own)) [this.#wasOutranked, this.#own.active] = [true, false];
        else if (!other.isAnswer) this.#publish(true);
        onConflict();
      },
    });
  }

  get active(): boolean {
    return this.#own.active;
  }

  /** Asks for the name. An agent that outranks this one will answer. */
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
    // Anyone who may publish on the subject can send something that is not a claim.
    return undefined;
  }
}
