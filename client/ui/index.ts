/**
 * The web components. Importing this module defines them.
 * @module v4l2-remote/ui
 */

export { AppElement } from "./elements/app.ts";
export { ControlsElement } from "./elements/controls.ts";
export { FormatElement } from "./elements/format.ts";
export { FrameRateElement } from "./elements/frame-rate.ts";
export { PanelElement } from "./elements/panel.ts";
export { ProfilesElement } from "./elements/profiles.ts";
export { PreviewElement } from "./picture/preview.ts";
export type { ElementEvents } from "./tags.ts";
export { type Messages, setMessages } from "./text/messages.ts";
