import { develop } from "#built/agent/kernel/simulated/scene/develop";
import { Lens, paintScene } from "#built/agent/kernel/simulated/scene/lens";
import { median, row } from "./support.ts";

const PLAIN = { focus: 120, gains: [1, 1, 1], noise: 1.1, brightness: 0, contrast: 1, saturation: 1, hue: 0 };

function processorMs(run) {
  const before = process.cpuUsage();
  run();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** The processor time that the demo's thread takes for a frame, against the time that a frame lasts at 30 fps. */
export function demo() {
  let lens: Lens;
  const painting = processorMs(() => (lens = new Lens(paintScene())));
  row("Painting the demo's scene, against a second", "ms", painting, 1000);
  for (const [format, width, height] of [
    ["YUYV", 640, 480],
    ["MJPG", 1280, 720],
    ["MJPG", 1920, 1080],
  ]) {
    const view = { left: (-360 * width) / height, top: -360, width: (720 * width) / height, height: 720 };
    for (const [state, change] of [
      ["at rest", () => ({})],
      ["panning", (frame) => ({ view: { ...view, left: view.left + frame } })],
      ["focusing", (frame) => ({ focus: 60 + frame })],
    ]) {
      const times = Array.from({ length: 60 }, (_, frame) => {
        const settings = { ...PLAIN, format, width, height, view, seconds: frame / 30, ...change(frame) };
        return processorMs(() => develop(lens.project(settings).pixels, settings));
      });
      row(`A demo frame of ${format} ${width}x${height}, ${state}, against 1/30 s`, "ms", median(times), 1000 / 30);
    }
  }
}
