import { html, nothing } from "lit";
import type { CameraState } from "../../index.ts";
import { fpsText, type View } from "../parts.ts";

const HOW_TO_CHANGE = html`
  <details>
    <summary>How to make them changeable</summary>
    <ul>
      <li>Let the agent take that program's place: stop it, and start the agent with <code>--stand-in</code>.</li>
      <li>Or keep it, and let the agent restart it: start the agent with <code>--restart-hook</code>.</li>
    </ul>
    <p>The manual's guide “Cameras that are already streaming” has the steps.</p>
  </details>
`;

/** Says which other program is streaming the camera, and what can be changed meanwhile. */
export function streamerView({ streamer, format, frameRate, hasRestartHook }: CameraState): View {
  if (!streamer) return nothing;
  const { command, pid, probable } = streamer;
  const mode = [format && `${format.width}x${format.height}`, frameRate.fps && `${fpsText(frameRate.fps)} fps`];
  const at = format ? ` at ${mode.filter(Boolean).join(", ")}` : "";
  const rest = hasRestartHook ? "Changing the format, size or rate restarts it." : "The format, size and rate cannot.";
  return html`
    <div part="notice" class="notice info" role="status">
      <p>
        <strong>${pid ? command : "Another program"} is streaming this camera${at}.</strong>
        Controls can be changed now. ${rest}
        ${probable ? `The agent has guessed the program from the command line of process ${pid}.` : nothing}
      </p>
      ${hasRestartHook ? nothing : HOW_TO_CHANGE}
    </div>
  `;
}
