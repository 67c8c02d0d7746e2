/** Lets all who ask for the same thing at once wait for one run, so that a crowd costs no more than one caller. */
export class SharedRuns<Key, Value> {
  #running = new Map<Key, Promise<Value>>();

  join(key: Key, run: () => Promise<Value>): Promise<Value> {
    let running = this.#running.get(key);
    if (running) return running;
    running = run().finally(() => this.#running.get(key) === running && this.outdate(key));
    this.#running.set(key, running);
    return running;
  }

  /** Those who ask from now on get a new run. */
  outdate(key: Key): void {
    this.#running.delete(key);
  }
}
