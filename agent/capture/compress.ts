import type { PixelSource } from "../../codec-as/pictures/source.ts";
import { ThreadPool } from "../threads/pool.ts";
import type { PixelCalls } from "./pixel-worker.ts";

const MAX_HALVINGS = 3;

let pool: ThreadPool<PixelCalls> | undefined;

/** How often a picture can be halved and stay at least this wide. */
export function halvingsFor(source: PixelSource, width: number): number {
  const spare = Math.min(source.width / width, source.height);
  return Math.max(0, Math.min(MAX_HALVINGS, Math.floor(Math.log2(spare))));
}

/**
 * Makes a JPEG of a raw frame. One thread does this for all cameras, so that it leaves a small host its other cores.
 */
export function compress(frame: Uint8Array, source: PixelSource, halvings: number) {
  pool ??= new ThreadPool<PixelCalls>(new URL("./pixel-worker.js", import.meta.url), { maxThreads: 1 });
  return pool.call("compress", frame, source, halvings);
}
