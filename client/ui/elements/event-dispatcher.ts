import type { Camera, V4l2Error } from "../../index.ts";

/** Dispatches an element's events, which bubble and cross shadow roots. */
export class EventDispatcher {
  #camera?: Camera;
  #failure?: string;

  constructor(private readonly element: HTMLElement) {}

  send({ type, detail }: { type: string; detail: unknown }): void {
    this.element.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  /** Reports a newly opened camera, and reports a failure only once, however often the attempt is repeated. */
  update(camera: Camera | undefined, failure: V4l2Error | undefined): void {
    const [isNewCamera, isNewFailure] = [camera !== this.#camera, failure?.message !== this.#failure];
    [this.#camera, this.#failure] = [camera, failure?.message];
    if (camera && isNewCamera) this.send({ type: "v4l2-ready", detail: camera });
    if (failure && isNewFailure) this.send({ type: "v4l2-error", detail: failure });
  }
}
