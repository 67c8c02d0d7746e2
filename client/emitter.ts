export class Emitter<Events> {
  #listeners: { [Name in keyof Events]?: Set<(value: Events[Name]) => void> } = {};

  /** Returns a function that removes the listener. */
  on<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => void): () => void {
    this.#listeners[name] ??= new Set();
    this.#listeners[name].add(listener);
    this.listenersChanged();
    return () => this.off(name, listener);
  }

  /** Removes a listener. */
  off<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => void): void {
    if (this.#listeners[name]?.delete(listener)) this.listenersChanged();
  }

  /** @internal */
  protected listenersChanged(): void {}

  /** @internal */
  protected hasListeners(name: keyof Events): boolean {
    return Boolean(this.#listeners[name]?.size);
  }

  /** @internal */
  protected emit<Name extends keyof Events>(name: Name, value: Events[Name]): void {
    for (const listener of [...(this.#listeners[name] ?? [])]) {
      try {
        listener(value);
      } catch (error) {
        // The listener's fault is reported as any uncaught error is, and the connection goes on.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
