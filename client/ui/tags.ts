// What TypeScript knows of the tags and their events.
import type { Camera, Change, V4l2Error } from "../index.ts";
import type { AppElement } from "./elements/app.ts";
import type { ControlsElement } from "./elements/controls.ts";
import type { FormatElement } from "./elements/format.ts";
import type { FrameRateElement } from "./elements/frame-rate.ts";
import type { PanelElement } from "./elements/panel.ts";
import type { ProfilesElement } from "./elements/profiles.ts";
import type { PreviewElement } from "./picture/preview.ts";

export interface ElementEvents {
  "v4l2-ready": CustomEvent<Camera>;
  "v4l2-change": CustomEvent<Change>;
  "v4l2-error": CustomEvent<V4l2Error>;
}

export interface Tags {
  "v4l2-app": AppElement;
  "v4l2-controls": ControlsElement;
  "v4l2-format": FormatElement;
  "v4l2-frame-rate": FrameRateElement;
  "v4l2-panel": PanelElement;
  "v4l2-preview": PreviewElement;
  "v4l2-profiles": ProfilesElement;
}

declare global {
  interface HTMLElementTagNameMap extends Tags {}
  interface GlobalEventHandlersEventMap extends ElementEvents {}
}
