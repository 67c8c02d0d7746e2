import { until } from "./suite.ts";

/** Takes a camera's frames in the background. `ended` resolves to the error that ends them, if one does. */
export function viewing(t, camera, options = {}) {
  const abort = new AbortController();
  const frames = [];
  const ended = (async () => {
    for await (const frame of camera.frames({ ...options, signal: abort.signal })) frames.push(frame);
  })().catch((error) => error);
  const stop = () => abort.abort() ?? ended;
  t.after(stop);
  return {
    frames,
    ended,
    stop,
    /** A frame that was captured after this call. */
    async more() {
      const known = frames.length;
      return until(() => frames[known + 2], 90);
    },
  };
}
