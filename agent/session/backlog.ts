import { LIMITS } from "../../protocol/limits.ts";

/** A connection, as far as its buffers go. */
export interface BufferHolder {
  /** Replies that it has not read, and what has come of a request that it has not finished. */
  heldBytes(): number;
  /** Whether it has shown the main token. */
  isOwners(): boolean;
  drop(why: string): void;
}

/** Keeps what some connections hold within a limit, by dropping those that hold most. */
class Ledger {
  /** As last noted. Buffers drain unseen, so these are counted again before anyone is dropped. */
  #held = new Map<BufferHolder, number>();
  #total = 0;
  /** Node frees a dropped connection only once it has read all the others that are ready. */
  #droppedThisTurn = 0;

  constructor(
    private readonly limit: number,
    private readonly whose: string,
  ) {}

  note(holder: BufferHolder): void {
    this.#record(holder, holder.heldBytes());
    if (this.#droppedThisTurn && this.#total + this.#droppedThisTurn > 2 * this.limit && this.#held.has(holder)) {
      this.forget(holder);
      holder.drop(`${this.whose} hold over ${2 * this.limit} bytes with those just dropped, and it needs more`);
    }
    if (this.#total <= this.limit) return;
    for (const each of this.#held.keys()) this.#record(each, each.heldBytes());
    while (this.#total > this.limit) {
      const [largest, bytes] = [...this.#held].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
      this.drop(largest, `${this.whose} together hold over ${this.limit} bytes, and its ${bytes} are the most`);
    }
  }

  drop(holder: BufferHolder, why: string): void {
    if (!this.#droppedThisTurn) setImmediate(() => (this.#droppedThisTurn = 0));
    this.#droppedThisTurn += holder.heldBytes();
    this.forget(holder);
    holder.drop(why);
  }

  forget(holder: BufferHolder): void {
    this.#record(holder, 0);
  }

  #record(holder: BufferHolder, bytes: number): void {
    this.#total += bytes - (this.#held.get(holder) ?? 0);
    if (bytes) this.#held.set(holder, bytes);
    else this.#held.delete(holder);
  }
}

/** What all connections hold. The owner's are counted apart, so that nobody else can have them dropped. */
export class Backlog {
  #owners = new Ledger(LIMITS.allQueuedBytes, "all connections");
  #others = new Ledger(LIMITS.viewerQueuedBytes, "viewers and strangers");

  /** For whenever what it holds may have grown. */
  note(holder: BufferHolder): void {
    this.forget(holder);
    this.#ledgerOf(holder).note(holder);
  }

  /** For one that has passed a limit of its own. */
  drop(holder: BufferHolder, why: string): void {
    this.#ledgerOf(holder).drop(holder, why);
  }

  forget(holder: BufferHolder): void {
    this.#owners.forget(holder);
    this.#others.forget(holder);
  }

  #ledgerOf(holder: BufferHolder): Ledger {
    return holder.isOwners() ? this.#owners : this.#others;
  }
}
