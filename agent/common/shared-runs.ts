/** Lets concurrent callers with the same key share one run of a task. */
export class SharedRuns<Key, Value> {
  #running = new Map<Key, Promise<Value>>();

  join(key: Key, run: () => Promise<Value>): Promise<Value> {
    let running = this.#running.get(key);
    if (running) return running;
    running = run().finally(() => this.#running.get(key) === running && this.outdate(key));
    this.#running.set(key, running);
    return running;
  }

  /** Makes later callers start a new run instead of joining the current one. */
  outdate(key: Key): void {
    this.#running.delete(key);
  }
}
