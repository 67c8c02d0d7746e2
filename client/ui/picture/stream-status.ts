// What the preview says about its stream.
import { html, nothing } from "lit";
import type { CameraState, StreamStatus } from "../../index.ts";
import { icon } from "../icons.ts";
import type { Notice } from "../models/notices.ts";
import type { PreviewModel } from "../models/preview-model.ts";
import { fpsText, programName, sizeText, type View } from "../parts.ts";
import { isEnglish, type PlainKey, t } from "../text/messages.ts";

const STATE_LABELS: Record<string, PlainKey> = {
  starting: "stream.starting",
  settling: "stream.settling",
  running: "stream.running",
  stalled: "stream.stalled",
  "no-signal": "stream.noSignal",
  paused: "stream.paused",
};

export function ageText(ms: number): string {
  const seconds = Math.round(ms / 1000);
  return seconds < 120 ? t("preview.age", { seconds }) : t("preview.ageMinutes", { minutes: Math.round(seconds / 60) });
}

export function captionView({ wanted, frame, cameraModel: { available, state } }: PreviewModel): View {
  if (frame?.hasPicture) return nothing;
  const off = state?.streamer ? t("preview.offBeside", { program: programName(state.streamer) }) : t("preview.off");
  const waiting = t(available ? "preview.waitingForFrame" : "preview.waitingForCamera");
  const text = frame ? t("preview.noPicture", { format: frame.format.trim() }) : wanted ? waiting : off;
  return html`<p class="caption" role="status">${icon("camera")} ${text}</p>`;
}

/** The state of the agent's stream, which other clients may have started. */
export function badgeView(stream: StreamStatus, { wanted, frame, overdueSince }: PreviewModel): View {
  // The "running" state can arrive before the first picture does.
  const state = stream.state === "running" && !frame ? "starting" : stream.state;
  const isLate = overdueSince !== undefined && (state === "running" || state === "settling");
  const key = isLate ? "stream.waiting" : STATE_LABELS[state];
  return wanted && key ? html`<span class="badge ${key === "stream.running" ? "live" : ""}">${t(key)}</span>` : nothing;
}

/** The camera's rate, and the one that reaches this page. */
export function linkView({ history, frame, arrivals }: PreviewModel): View {
  const rounded = (fps: number) => fpsText(fps < 3 ? Number(fps.toPrecision(2)) : Math.round(fps));
  const [camera, link] = [history.at(-1)?.fps, arrivals.fps];
  if (!camera || !link || !frame?.hasPicture) return nothing;
  return html`${t("preview.rates", { camera: rounded(camera), link: rounded(link), width: frame.width })}`;
}

/** Whose stream it is, and what that means for other programs. */
export function sourceView({ state, source }: StreamStatus, { wanted }: PreviewModel): View {
  const own = t(wanted ? "preview.holds" : "preview.holdsForOther");
  return state === "idle"
    ? nothing
    : html`<p class="muted">${source ? t("preview.source", { program: source }) : own}</p>`;
}

/** Why no frames come, or that they have another size than the mode. */
export function streamNotice({ state, reason, frameSize }: StreamStatus, { format }: CameraState): Notice | undefined {
  if (state !== "stalled" && state !== "no-signal") {
    if (!frameSize || !format) return undefined;
    return { kind: "adjusted", text: t("preview.frameSize", { actual: sizeText(frameSize), mode: sizeText(format) }) };
  }
  const lead = t(state === "stalled" ? "preview.stalled" : "preview.noSignal");
  return isEnglish() ? { kind: "error", text: reason ?? lead } : { kind: "error", text: lead, detail: reason };
}
