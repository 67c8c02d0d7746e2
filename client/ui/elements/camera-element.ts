import { type CSSResultGroup, html, LitElement, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import type { CameraModel, Notice } from "../models/camera-model.ts";
import { HostModel } from "../models/host-model.ts";
import { Follower } from "../models/model.ts";
import { noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";

/** Why the camera cannot be used or changed now, if there is a reason. */
function obstacle(model: CameraModel): Notice | undefined {
  const { host, devices, error } = model.hostModel;
  const { state } = model;
  if (host?.status === "reconnecting")
    return { kind: "error", text: "The connection to the agent is lost. Reconnecting…" };
  const failure = error ?? model.error;
  if (failure) return { kind: "error", text: failure.message };
  if (!state)
    return {
      kind: "info",
      text: devices?.some(({ queues }) => queues.length) === false ? "No cameras. Plug one in." : "Connecting…",
    };
  if (!model.present)
    return { kind: "error", text: "The camera is unplugged. It will be back here when it is plugged in." };
  if (state.lease && !model.holdsLease)
    return { kind: "adjusted", text: `Reserved by ${state.lease.name}. You can watch, but not change anything.` };
  return host?.readOnly
    ? { kind: "info", text: "This link is view-only: you can watch, but not change anything." }
    : undefined;
}

/** An element that shows one camera, named by its `url`, `token` and `device` attributes. */
export abstract class CameraElement extends LitElement {
  static override properties: PropertyDeclarations = {
    url: {},
    token: {},
    device: {},
    model: { attribute: false },
    nested: { type: Boolean },
  };
  static override styles: CSSResultGroup = base;

  /** The agent. The default is the one that served the script, or else this page's own folder. */
  declare url?: string;
  declare token?: string;
  /** An id or a path. The default is the first camera. */
  declare device?: string;
  /** @internal Given by an enclosing element, in place of the attributes. */
  declare model?: CameraModel;
  /** @internal The enclosing element shows the camera's condition. */
  declare nested?: boolean;

  constructor() {
    super();
    new Follower(this, () => this.cameraModel);
  }

  /** @internal */
  protected get cameraModel(): CameraModel {
    return this.model ?? HostModel.for(this.url ?? undefined, this.token ?? undefined).camera(this.device ?? "");
  }

  /** @internal */
  protected abstract view(state: CameraState, model: CameraModel, info: DeviceInfo): View;

  override render(): unknown {
    const model = this.cameraModel;
    const { state, camera } = model;
    return html`<div class="stack">
      ${this.nested ? nothing : noticeView(obstacle(model))}${state && camera ? this.view(state, model, camera.info) : nothing}
    </div>`;
  }
}
