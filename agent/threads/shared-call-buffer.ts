const MAX_NUMBERS = 32;
const MAX_BYTES = 16_384;
/** Calls come in bursts, so a thread that has answered one waits this long for the next. */
const NEXT_CALL_WAIT_MS = 100;

const State = {
  STARTING: 0,
  /** The thread is in its event loop, where only a message can reach it. */
  IN_EVENT_LOOP: 1,
  /** The thread is blocked on this buffer, waiting for the next call. */
  WAITING: 2,
  /** There is a call, and the caller is blocked on this buffer for the answer. */
  CALL_BLOCKING: 3,
  /** There is a call, and the caller expects a message when it is answered. */
  CALL_ASYNC: 4,
};

export const fitsSharedBuffer = (numbers: number, bytes: number) => numbers <= MAX_NUMBERS && bytes <= MAX_BYTES;

/**
 * Memory that the event loop shares with one thread. A call is written into it, and the answer overwrites the call.
 * This is quicker than postMessage, because nothing is cloned and most calls pass through neither event loop.
 */
export class SharedCallBuffer {
  readonly numbers: Int32Array;
  readonly bytes: Uint8Array;
  #state: Int32Array;

  constructor(readonly memory = new SharedArrayBuffer(MAX_BYTES + 4 * MAX_NUMBERS + 4)) {
    this.bytes = new Uint8Array(memory, 0, MAX_BYTES);
    this.numbers = new Int32Array(memory, MAX_BYTES, MAX_NUMBERS);
    this.#state = new Int32Array(memory, MAX_BYTES + 4 * MAX_NUMBERS, 1);
  }

  /** For the caller: blocks for up to `ms`, until the thread has called `markStarted`. */
  waitForStart(ms: number): void {
    Atomics.wait(this.#state, 0, State.STARTING, ms);
  }

  /** For the caller: submits the call that it has written. Returns false if a message must wake the thread. */
  submit(): boolean {
    return this.#wake(State.CALL_BLOCKING);
  }

  /** For the caller: sends the thread back to its event loop, so that it receives messages. */
  stopServing(): void {
    this.#wake(State.IN_EVENT_LOOP);
  }

  /** For the caller: blocks for up to `ms`. Returns false if there is no answer yet. A message then announces it. */
  waitForAnswer(ms: number): boolean {
    if (ms > 0) Atomics.wait(this.#state, 0, State.CALL_BLOCKING, ms);
    return Atomics.compareExchange(this.#state, 0, State.CALL_BLOCKING, State.CALL_ASYNC) !== State.CALL_BLOCKING;
  }

  /** For the thread: says that it has loaded its modules. */
  markStarted(): void {
    Atomics.store(this.#state, 0, State.IN_EVENT_LOOP);
    Atomics.notify(this.#state, 0);
  }

  /** For the thread: answers the submitted call, and any that follow soon after. */
  serve(answer: (buffer: SharedCallBuffer) => void, announce: () => void): void {
    do {
      answer(this);
      if (Atomics.exchange(this.#state, 0, State.WAITING) === State.CALL_BLOCKING) Atomics.notify(this.#state, 0);
      else announce();
      Atomics.wait(this.#state, 0, State.WAITING, NEXT_CALL_WAIT_MS);
    } while (Atomics.compareExchange(this.#state, 0, State.WAITING, State.IN_EVENT_LOOP) >= State.CALL_BLOCKING);
  }

  #wake(state: number): boolean {
    const wasWaiting = Atomics.exchange(this.#state, 0, state) === State.WAITING;
    if (wasWaiting) Atomics.notify(this.#state, 0);
    return wasWaiting;
  }
}
