import { type CSSResultGroup, html, nothing, type PropertyDeclarations } from "lit";
import { isListed } from "../../../protocol/video/listing.ts";
import type { Camera, CameraState, DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { HostModel } from "../models/host-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { errorNotice, type Notice } from "../models/notices.ts";
import { PARTS } from "../part-names.ts";
import { noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { BaseElement } from "./base-element.ts";
import { EventDispatcher } from "./event-dispatcher.ts";
import { holderText } from "./reservation.ts";
import { undoByKey, undoView } from "./undo.ts";

/** Why the camera cannot be used or changed now, if there is a reason. */
function statusNotice(model: CameraModel): Notice | undefined {
  const { host, devices, error } = model.hostModel;
  const { state } = model;
  if (host?.status === "reconnecting") return { kind: "error", text: t("status.lost") };
  const failure = error ?? model.error;
  if (failure) return errorNotice(failure);
  if (!state)
    return {
      kind: "info",
      text: devices?.some(isListed) === false ? t("status.noCameras") : t("status.connecting"),
    };
  if (!model.present) return { kind: "error", text: t("status.unplugged") };
  if (state.lease && !model.holdsLease)
    return {
      kind: "adjusted",
      text: t("status.reserved", { name: holderText(state.lease) }),
    };
  return host?.readOnly ? { kind: "info", text: t("status.viewOnly") } : undefined;
}

/** An element that shows one camera, named by its `url`, `token` and `device` attributes. */
export abstract class CameraElement extends BaseElement {
  static override properties: PropertyDeclarations = {
    url: {},
    token: {},
    device: {},
    model: { attribute: false },
    nested: { type: Boolean },
    inPage: { attribute: false },
  };
  static override styles: CSSResultGroup = base;

  /** The agent. The default is the one that served the script, or else this page's own folder. */
  declare url?: string;
  declare token?: string;
  /** An id or a path. The default is the first camera. */
  declare device?: string;
  /** @internal Given by an enclosing element, in place of the attributes. */
  declare model?: CameraModel;
  /** @internal The enclosing element shows the camera's condition, and sends the events. */
  declare nested?: boolean;
  /** @internal The enclosing page has the Undo button in its header. */
  declare inPage?: boolean;

  /** @internal */
  protected readonly offersUndo: boolean = false;
  #events = new EventDispatcher(this);

  constructor() {
    super();
    new ModelSubscription(
      this,
      () => this.cameraModel,
      (modelEvent) => this.nested || this.#events.send(modelEvent),
    );
    this.addEventListener("keydown", (event) => this.nested || undoByKey(event, this.cameraModel));
  }

  /** The open camera, from `v4l2-ready` on. It is closed when the last element that shows it is removed. */
  get camera(): Camera | undefined {
    return this.isConnected ? this.cameraModel.camera : undefined;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    if (this.model) this.setAttribute("exportparts", Object.keys(PARTS).join());
  }

  /** @internal */
  protected override updated(): void {
    const { error, hostModel } = this.cameraModel;
    if (!this.nested) this.#events.update(this.camera, hostModel.error ?? error);
  }

  /** @internal */
  protected get cameraModel(): CameraModel {
    return this.model ?? HostModel.for(this.url ?? undefined, this.token ?? undefined).camera(this.device ?? "");
  }

  /** @internal */
  protected abstract view(state: CameraState, model: CameraModel, info: DeviceInfo): View;

  /** @internal What stands above the notices. */
  protected headerView(undo: View): View {
    return undo;
  }

  override render(): unknown {
    const model = this.cameraModel;
    const { state, camera } = model;
    const body = state && camera ? this.view(state, model, camera.info) : nothing;
    if (this.nested) return body;
    const { loss } = model.reservation;
    const notices = [
      statusNotice(model),
      loss ? { kind: "error" as const, text: loss } : undefined,
      model.notices.get("undo"),
    ];
    const hasUndo = this.offersUndo && !this.inPage && state && !model.hostModel.host?.readOnly;
    return html`
      <div class="frame">
        <div class="stack">
          ${this.headerView(hasUndo ? undoView(model) : nothing)} ${notices.map(noticeView)} ${body}
        </div>
      </div>
    `;
  }
}
