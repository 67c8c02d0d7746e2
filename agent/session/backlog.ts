/** A connection, as far as its buffers go. */
export interface BufferHolder {
  /** Replies that it has not read, and what has come of a request that it has not finished. */
  heldBytes(): number;
  drop(why: string): void;
}

/** Keeps what all connections hold within a limit, by dropping those that hold most. */
export class Backlog {
  /** As last noted. Buffers drain unseen, so these are counted again before anyone is dropped. */
  #held = new Map<BufferHolder, number>();
  #total = 0;

  constructor(private readonly limit: number) {}

  /** For whenever what it holds may have grown. */
  note(holder: BufferHolder): void {
    this.#record(holder, holder.heldBytes());
    if (this.#total <= this.limit) return;
    for (const each of this.#held.keys()) this.#record(each, each.heldBytes());
    while (this.#total > this.limit) {
      const [largest, bytes] = [...this.#held].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
      this.forget(largest);
      largest.drop(`all connections together hold over ${this.limit} bytes, and its ${bytes} are the most`);
    }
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
