import type { Camera, V4l2Error } from "../../index.ts";
import { ancestorsOf } from "./base-element.ts";

/** The nodes that each event has passed through, by its detail, until the present task ends. */
const reachedBy = new WeakMap<object, Set<Node>>();

/** Dispatches an element's events, which bubble and cross shadow roots. */
export class EventDispatcher {
  #camera?: Camera;
  #failure?: string;

  constructor(private readonly element: HTMLElement) {}

  /** Elements that share a camera all get its events, but whatever surrounds several of them gets each only once. */
  send({ type, detail }: { type: string; detail: object }): void {
    const reached = reachedBy.get(detail) ?? new Set<Node>();
    if (reached.size === 0) setTimeout(() => reachedBy.delete(detail));
    reachedBy.set(detail, reached);
    const path = ancestorsOf(this.element);
    const last = path[path.findIndex((node) => reached.has(node)) - 1];
    for (const node of path) reached.add(node);
    const event = new CustomEvent(type, { detail, bubbles: true, composed: true });
    const stop = (passing: Event) => passing === event && event.stopPropagation();
    last?.addEventListener(type, stop);
    this.element.dispatchEvent(event);
    last?.removeEventListener(type, stop);
  }

  /** Reports a newly opened camera, and reports a failure only once, however often the attempt is repeated. */
  update(camera: Camera | undefined, failure: V4l2Error | undefined): void {
    const [isNewCamera, isNewFailure] = [camera !== this.#camera, failure?.message !== this.#failure];
    [this.#camera, this.#failure] = [camera, failure?.message];
    if (camera && isNewCamera) this.send({ type: "v4l2-ready", detail: camera });
    if (failure && isNewFailure) this.send({ type: "v4l2-error", detail: failure });
  }
}
