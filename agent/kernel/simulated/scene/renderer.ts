import { Thread } from "../../../threads/thread.ts";
import type { FrameSettings } from "./frame-settings.ts";

/** The thread outlasts a change of mode or a pause between snapshots, since painting the scene takes a while. */
const IDLE_MS = 30_000;

/** Draws all cameras' frames in turn, on a thread that exists only while frames are wanted. */
export class Renderer {
  #thread?: Promise<Thread>;
  #queue: Promise<unknown> = Promise.resolve();
  #idle?: NodeJS.Timeout;

  render(camera: number, settings: FrameSettings): Promise<Uint8Array> {
    const frame = this.#queue.then(async () => {
      clearTimeout(this.#idle);
      this.#thread ??= this.#start();
      const thread = await this.#thread;
      try {
        const call = ["render", camera, settings];
        return await new Promise<Uint8Array>((resolve, reject) => thread.run({ call, resolve, reject }));
      } finally {
        this.#idle = setTimeout(() => this.#stop(thread), IDLE_MS).unref();
      }
    });
    this.#queue = frame.catch(() => {});
    return frame;
  }

  #start(): Promise<Thread> {
    return new Promise((resolve, reject) => {
      const onDied = (error: Error) => {
        this.#thread = undefined;
        reject(error);
      };
      const thread: Thread = new Thread(new URL("./worker.js", import.meta.url), () => resolve(thread), onDied);
    });
  }

  #stop(thread: Thread): void {
    this.#thread = undefined;
    thread.stop();
  }
}
