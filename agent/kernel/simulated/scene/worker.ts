import { serveCalls } from "../../../threads/serve.ts";
import { develop } from "./develop.ts";
import type { FrameSettings } from "./frame-settings.ts";
import { Lens, paintScene } from "./lens.ts";

const scene = paintScene();
const lenses: Lens[] = [];

serveCalls({
  render(camera: number, settings: FrameSettings): Uint8Array {
    lenses[camera] ??= new Lens(scene);
    return develop(lenses[camera].project(settings).pixels, settings);
  },
});
