import { until } from "./suite.ts";

/** Takes a camera's frames in the background. `ended` resolves to the error that ends them, if one does. */
export function viewing(t, camera, options = {}) {
  const abort = new AbortController();
  const frames = [];
  const states = [];
  const onState = (status) => states.push(status);
  const ended = (async () => {
    for await (const frame of camera.frames({ ...options, onState, signal: abort.signal })) frames.push(frame);
  })().catch((error) => error);
  const stop = () => abort.abort() ?? ended;
  t.after(stop);
  return {
    frames,
    states,
    /** The states' names, in one text. */
    story: () => states.map(({ state }) => state).join(" "),
    ended,
    stop,
    /** A frame that was captured after this call. */
    async more() {
      const known = frames.length;
      return until(() => frames[known + 2], 90);
    },
  };
}

export async function firstOf(count, frames) {
  const taken = [];
  for await (const frame of frames) if (taken.push(frame) === count) break;
  return taken;
}
