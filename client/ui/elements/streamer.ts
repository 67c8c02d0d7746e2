import { html, nothing } from "lit";
import type { CameraState } from "../../index.ts";
import { fpsText, type View } from "../parts.ts";
import { t } from "../text/messages.ts";

/** Says which other program is streaming the camera, and what can be changed meanwhile. */
export function streamerView({ streamer, format, frameRate: { fps }, hasRestartHook }: CameraState): View {
  if (!streamer) return nothing;
  const { command, pid, probable } = streamer;
  const program = pid ? command : t("streamer.other");
  const mode = [format && `${format.width}x${format.height}`, fps && t("rate.value", { fps: fpsText(fps) })];
  const fact = t("streamer.streaming", { program, mode: mode.filter(Boolean).join(", ") || "?" });
  const guess = probable ? html`<p>${t("streamer.guess", { pid })}</p>` : nothing;
  const ways = html`
    <ul><li>${t("streamer.standIn")}</li><li>${t("streamer.hook")}</li></ul>
    <p>${t("streamer.guide")}</p>
  `;
  const more = html`
    <details>
      <summary>${t(hasRestartHook ? "error.details" : "streamer.how")}</summary>
      ${hasRestartHook ? nothing : ways} ${guess}
    </details>
  `;
  return html`
    <div part="notice" class="notice info" role="status">
      <p><strong>${fact}</strong> ${t(hasRestartHook ? "streamer.restarts" : "streamer.fixed")}</p>
      ${hasRestartHook && !probable ? nothing : more}
    </div>
  `;
}
