const NUMBERS = 32;
const BYTES = 16_384;
/** Calls come in bursts, so a thread that has answered one listens this long for the next. */
const LISTEN_MS = 100;

// The thread starts, is in its event loop, or listens here; or there is a call, for which the pool waits or does not.
const [STARTING, AWAY, LISTENING, AWAITED, UNAWAITED] = [0, 1, 2, 3, 4];

/** What a call is written into, and its answer over it. */
export interface Letter {
  readonly numbers: Int32Array;
  readonly bytes: Uint8Array;
}

export const fitsLetter = (numbers: number, bytes: number): boolean => numbers <= NUMBERS && bytes <= BYTES;

/** Memory that the pool shares with one thread. A call through it needs no cloning, and mostly neither event loop. */
export class Mailbox implements Letter {
  readonly numbers: Int32Array;
  readonly bytes: Uint8Array;
  #state: Int32Array;

  constructor(readonly memory = new SharedArrayBuffer(BYTES + 4 * NUMBERS + 4)) {
    this.bytes = new Uint8Array(memory, 0, BYTES);
    this.numbers = new Int32Array(memory, BYTES, NUMBERS);
    this.#state = new Int32Array(memory, BYTES + 4 * NUMBERS, 1);
  }

  /** For the pool: blocks for up to `ms`, while the thread has not called `open`. */
  awaitStart(ms: number): void {
    Atomics.wait(this.#state, 0, STARTING, ms);
  }

  /** For the pool: announces the call that it has written. false if the thread is away, and needs a message. */
  ring(): boolean {
    return this.#wake(AWAITED);
  }

  /** For the pool: sends the thread back to its event loop, where messages reach it. */
  dismiss(): void {
    this.#wake(AWAY);
  }

  /** For the pool, after `ring`: blocks for up to `ms`. false if the answer is late, and a message will announce it. */
  awaitAnswer(ms: number): boolean {
    if (ms > 0) Atomics.wait(this.#state, 0, AWAITED, ms);
    return Atomics.compareExchange(this.#state, 0, AWAITED, UNAWAITED) !== AWAITED;
  }

  /** For the thread: says that it has loaded what it needs. */
  open(): void {
    Atomics.store(this.#state, 0, AWAY);
    Atomics.notify(this.#state, 0);
  }

  /** For the thread: answers the call that is there, and those that follow soon. */
  serve(answer: (letter: Letter) => void, announce: () => void): void {
    do {
      answer(this);
      if (Atomics.exchange(this.#state, 0, LISTENING) === AWAITED) Atomics.notify(this.#state, 0);
      else announce();
      Atomics.wait(this.#state, 0, LISTENING, LISTEN_MS);
    } while (Atomics.compareExchange(this.#state, 0, LISTENING, AWAY) >= AWAITED);
  }

  #wake(state: number): boolean {
    const isListening = Atomics.exchange(this.#state, 0, state) === LISTENING;
    if (isListening) Atomics.notify(this.#state, 0);
    return isListening;
  }
}
