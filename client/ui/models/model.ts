import type { ReactiveController, ReactiveControllerHost } from "lit";

/** State that elements share. It is live from its first subscriber to its last. */
export abstract class Model {
  #subscribers = new Set<() => void>();
  #live = false;

  subscribe(subscriber: () => void): () => void {
    this.#subscribers.add(subscriber);
    if (!this.#live) {
      this.#live = true;
      this.start();
    }
    return () => {
      this.#subscribers.delete(subscriber);
      // An element that is only being moved subscribes again at once.
      queueMicrotask(() => {
        if (this.#subscribers.size || !this.#live) return;
        this.#live = false;
        this.stop();
      });
    };
  }

  changed(): void {
    for (const subscriber of [...this.#subscribers]) subscriber();
  }

  protected get live(): boolean {
    return this.#live;
  }

  protected abstract start(): void;
  protected abstract stop(): void;
}

/** Keeps an element subscribed to whichever model `pick` gives, while the element is in a document. */
export class Follower implements ReactiveController {
  #current?: { model: Model; unsubscribe(): void };

  constructor(
    private readonly element: ReactiveControllerHost & HTMLElement,
    private readonly pick: () => Model | undefined,
  ) {
    element.addController(this);
  }

  hostConnected(): void {
    this.element.requestUpdate();
  }

  hostUpdate(): void {
    const model = this.element.isConnected ? this.pick() : undefined;
    if (model === this.#current?.model) return;
    this.#current?.unsubscribe();
    this.#current = model && { model, unsubscribe: model.subscribe(() => this.element.requestUpdate()) };
  }

  hostDisconnected(): void {
    this.hostUpdate();
  }
}
