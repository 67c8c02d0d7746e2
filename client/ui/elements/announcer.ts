import type { Camera, V4l2Error } from "../../index.ts";

/** Sends an element's events. They bubble, and leave shadow roots. */
export class Announcer {
  #camera?: Camera;
  #failure?: string;

  constructor(private readonly element: HTMLElement) {}

  send({ type, detail }: { type: string; detail: unknown }): void {
    this.element.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  /** Tells of a camera that has opened, and of a failure once, however often it is tried again. */
  update(camera: Camera | undefined, failure: V4l2Error | undefined): void {
    const [isNewCamera, isNewFailure] = [camera !== this.#camera, failure?.message !== this.#failure];
    [this.#camera, this.#failure] = [camera, failure?.message];
    if (camera && isNewCamera) this.send({ type: "v4l2-ready", detail: camera });
    if (failure && isNewFailure) this.send({ type: "v4l2-error", detail: failure });
  }
}
