import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo, Rect, StreamStatus } from "../../index.ts";
import { CameraElement } from "../elements/camera-element.ts";
import { icon, iconButton } from "../icons.ts";
import { deviceValue } from "../inputs/device-value.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { errorNotice } from "../models/notices.ts";
import { partShown } from "../models/orientation.ts";
import { PreviewModel } from "../models/preview-model.ts";
import { remembered } from "../models/remembered.ts";
import { button, define, inputOf, nameOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { OtherStream } from "./other-stream.ts";
import { rateStyles, ratesView } from "./rates.ts";
import { Screen } from "./screen.ts";
import { screenStyles } from "./screen-styles.ts";
import { statisticsStyles } from "./statistics.ts";
import { saveStill } from "./still.ts";
import { ageText, badgeView, captionView, linkView, sourceView, streamNotice } from "./stream-status.ts";

const AGE_CHECK_MS = 500;

/** `<v4l2-preview>`: the live picture and the measured rate, behind a switch. */
export class PreviewElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" } };
  static override styles = [
    base,
    screenStyles,
    statisticsStyles,
    rateStyles,
    css`
      :host { --preferred-width: 36em; }
      .rates.card { order: 3; }
      .viewer.card { padding: 0.5em; }
      .viewer.card.showing:not(:fullscreen, :popover-open) {
        position: sticky;
        top: var(--viewer-top, var(--header-height, 0));
        z-index: 1;
      }
    `,
  ];

  /** Another program's MJPEG stream of this camera, shown while the preview is off. */
  declare streamUrl?: string;
  #ageTimer?: ReturnType<typeof setInterval>;
  #preview?: PreviewModel;
  #screen = new Screen(this, () => this.#preview?.resize());
  #other = new OtherStream(() => this.requestUpdate());
  /** The URL that the user typed, and the `streamUrl` that it overrides. */
  #typed?: { url: string; replaces?: string };

  constructor() {
    super();
    new ModelSubscription(this, () => this.#previewModel());
  }

  #previewModel(): PreviewModel {
    if (this.#preview?.cameraModel !== this.cameraModel)
      [this.#preview, this.#typed] = [new PreviewModel(this.cameraModel, this.#screen), undefined];
    return this.#preview;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    // No event says that pictures have stopped, so their age is looked at regularly.
    this.#ageTimer = setInterval(
      () => (this.#preview?.frame ?? this.#other.image) && this.requestUpdate(),
      AGE_CHECK_MS,
    );
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    clearInterval(this.#ageTimer);
    this.#other.follow("");
  }

  #screenView(preview: PreviewModel, name: string, stream: StreamStatus): View {
    const [model, other] = [preview.cameraModel, this.#other];
    const [{ image }, { orientation }] = [other, model];
    if (image) image.alt = t("preview.otherAlt", { name });
    const isOurs = preview.frame?.hasPicture === true;
    const lastAt = isOurs ? preview.overdueSince : other.stoppedAt;
    const { canCrop, crop } = model.state?.selections ?? {};
    const cropTo = (area: Rect) =>
      crop && model.apply("crop", t("step.crop"), { crop: partShown(area, orientation, crop) });
    const save = () => model.act("view", (camera) => saveStill(camera, orientation, image));
    const toggle = () => preview.toggle();
    model.livePicture = isOurs ? this.#screen.picture : undefined;
    return this.#screen.view({
      picture: html`<canvas role="img" aria-label=${t("preview.alt", { name })} ?hidden=${!isOurs}></canvas>${image}`,
      caption: image ? nothing : captionView(preview),
      badge: badgeView(stream, preview),
      remark: lastAt === undefined ? linkView(preview) : nothing,
      toggle: preview.wanted
        ? iconButton(t("preview.stop"), icon("stop"), toggle)
        : button(t("preview.start"), toggle, { look: "primary", disabled: !model.available }),
      isCard: this.nested === true,
      hasPicture: isOurs || image !== undefined,
      isReadable: isOurs ? lastAt === undefined : other.isReadable,
      overdue: lastAt === undefined ? undefined : ageText(performance.now() - lastAt),
      orientation,
      orient: (turned) => model.orient(turned),
      crop: canCrop && model.writable ? cropTo : undefined,
      saveStill: model.available && (!image || other.isReadable) ? save : undefined,
    });
  }

  #addressView(url: string, storageKey: string, streamer: CameraState["streamer"]): View {
    const setUrl = (event: Event) => {
      this.#typed = { url: remembered(storageKey, inputOf(event).value.trim()), replaces: this.streamUrl };
      this.requestUpdate();
    };
    const label = streamer?.pid ? t("preview.addressOf", { program: streamer.command }) : t("preview.address");
    return html`
      <label class="field">
        <span part="label">${label}</span>
        <input part="input" type="url" placeholder="http://host:8080/stream" ${deviceValue(url)} @change=${setUrl}>
      </label>
    `;
  }

  /** @internal */
  protected view(state: CameraState, model: CameraModel, info: DeviceInfo): View {
    const preview = this.#previewModel();
    const { wanted, error } = preview;
    const storageKey = `stream ${model.hostModel.host?.name} ${info.id}`;
    const typed = this.#typed?.replaces === this.streamUrl ? this.#typed?.url : undefined;
    const url = typed ?? this.streamUrl ?? remembered(storageKey);
    this.#other.follow(wanted || !this.isConnected ? "" : url);
    // Older agents do not report it.
    const stream = state.stream ?? { state: preview.frame ? "running" : "idle" };
    const isLive = stream.state !== "stalled" && stream.state !== "no-signal" && preview.overdueSince === undefined;
    const notices = [
      streamNotice(stream, state),
      error && errorNotice(error),
      this.#other.hasFailed ? { kind: "error" as const, text: t("preview.badAddress") } : undefined,
      model.notices.get("view"),
    ];
    const offersAddress = !wanted && (url || error?.code === "BUSY");
    const rates = html`
      <div part=${this.nested ? "card" : nothing} class="rates stack ${this.nested ? "card" : ""}">
        ${ratesView(model, isLive ? preview.history : [])} ${sourceView(stream, preview)}
      </div>
    `;
    return html`
      ${this.#screenView(preview, nameOf(info), stream)} ${notices.map(noticeView)}
      ${offersAddress ? this.#addressView(url, storageKey, state.streamer) : nothing} ${rates}
    `;
  }
}

define("v4l2-preview", PreviewElement);
