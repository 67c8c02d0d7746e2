import type { Settings } from "../model/settings.ts";
import type { CameraState } from "../model/state.ts";
import { rateText } from "./rate.ts";

type Geometry = Pick<CameraState, "source" | "format" | "selections" | "frameRate">;

/** The settings that would give a camera this source, format, areas and rate. */
export function geometrySettings({ source, format, selections, frameRate }: Geometry): Settings {
  const { standard } = source;
  const settings = {
    input: source.inputs.length > 1 ? source.input : null,
    output: source.outputs.length > 1 ? source.output : null,
    standard: source.standards.some(({ id }) => id === standard?.id) ? standard?.name : standard?.id,
    timings: source.timings?.bt,
    format: format?.format,
    width: format?.width,
    height: format?.height,
    field: format?.field,
    crop: selections.canCrop ? selections.crop : null,
    compose: selections.canCompose ? selections.compose : null,
    fps: frameRate.support === "adjustable" && frameRate.interval ? rateText(frameRate.interval) : null,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null && value !== undefined));
}
