import type { ReactiveController, ReactiveControllerHost } from "lit";
import type { Change, V4l2Error } from "../../index.ts";

/** An event for an element to dispatch to the embedding page. */
export type ModelEvent = { type: "v4l2-change"; detail: Change } | { type: "v4l2-error"; detail: V4l2Error };

type Subscriber = (modelEvent?: ModelEvent) => void;

/** State that elements share. It starts with its first subscriber and stops when the last one leaves. */
export abstract class Model {
  #subscribers = new Set<Subscriber>();
  #live = false;

  subscribe(subscriber: Subscriber): () => void {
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

  changed(modelEvent?: ModelEvent): void {
    for (const subscriber of [...this.#subscribers]) subscriber(modelEvent);
  }

  protected get live(): boolean {
    return this.#live;
  }

  protected abstract start(): void;
  protected abstract stop(): void;
}

/** Keeps an element subscribed to whichever model `pick` gives, while the element is in a document. */
export class ModelSubscription implements ReactiveController {
  #current?: { model: Model; unsubscribe(): void };

  constructor(
    private readonly element: ReactiveControllerHost & HTMLElement,
    private readonly pick: () => Model | undefined,
    private readonly listener?: (modelEvent: ModelEvent) => void,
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
    const unsubscribe = model?.subscribe((modelEvent) => {
      this.element.requestUpdate();
      if (modelEvent) this.listener?.(modelEvent);
    });
    this.#current = model && unsubscribe && { model, unsubscribe };
  }

  hostDisconnected(): void {
    this.hostUpdate();
  }
}
