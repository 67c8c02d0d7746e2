// --measure and --watch.
import { invalid, quote } from "../../protocol/errors.ts";
import { describeHolder } from "../../protocol/text/holder.ts";
import { describeRate } from "../../protocol/video/rate.ts";
import type { Camera, Change, Host } from "../index.ts";
import { jsonText, type Output } from "./output.ts";
import { sourceNote, streamLine } from "./pictures.ts";
import { valueLines } from "./print/controls.ts";
import { rectText } from "./print/device.ts";
import { rows } from "./print/words.ts";
import { profileLines } from "./profiles.ts";

export function parseSeconds(text: string): number {
  const [, number] = /^(\d*[.,]?\d+)\s*s?$/i.exec(text.trim()) ?? [];
  if (!number) throw invalid(`--measure takes a number of seconds, not ${quote(text)}.`);
  return Number(number.replace(",", "."));
}

export async function measure(camera: Camera, seconds: number, output: Output): Promise<void> {
  output.progress("Waiting for frames…");
  const value = await camera
    .measure({
      seconds,
      onProgress: (progress) =>
        output.progress(`${progress.seconds.toFixed(1)} of ${seconds} s: ${progress.fps.toFixed(2)} fps`),
    })
    .finally(() => output.progress(""));
  const { granted, fps, jitterMs, frames, dropped, damaged, shortfall, source } = value;
  if (source) output.note(sourceNote(source));
  const lines = rows(12, [
    ["Granted", granted === null ? "unknown" : `${granted.toFixed(3)} fps`],
    ["Measured", `${fps.toFixed(3)} fps`],
    ["Jitter", `${jitterMs.toFixed(2)} ms`],
    ["Frames", `${frames} (${dropped} dropped, ${damaged} damaged)`],
  ]);
  if (shortfall) lines.push(...rows(12, [["Likely cause", shortfall.message]]));
  if (shortfall?.fix) lines.push(...rows(12, [["Fix", `${shortfall.fix.label}: ${jsonText(shortfall.fix.settings)}`]]));
  output.show({ key: "measurement", value, lines: ["Delivered frame rate:", ...lines] });
}

function changeLines({
  present,
  device,
  source,
  signal,
  followsSignal,
  format,
  selections,
  frameRate,
  streaming,
  controls = [],
  lease,
  profiles,
  stream,
  streamer,
  refreshed,
}: Change): string[] {
  const port =
    source?.inputs.find(({ index }) => index === source.input) ??
    source?.outputs.find(({ index }) => index === source.output);
  return [
    present !== undefined && (present ? `present at ${device?.path}` : "unplugged"),
    device && present === undefined && `label: ${device.label ?? "none"}`,
    port &&
      `source: ${[port.name, source?.standard?.name ?? source?.timings?.name ?? [], port.status].flat().join(", ")}`,
    signal &&
      `signal: ${signal.timings?.name ?? signal.status}${signal.differs ? ", which differs from the timings" : ""}`,
    followsSignal !== undefined && !refreshed && `follow signal: ${followsSignal ? "on" : "off"}`,
    format && `format: ${format.format} ${format.width}x${format.height}`,
    selections?.crop && `crop: ${rectText(selections.crop)}`,
    selections?.compose && `compose: ${rectText(selections.compose)}`,
    frameRate && `rate: ${describeRate(frameRate.interval)}`,
    streaming && !refreshed && `streaming: ${jsonText(streaming)}`,
    ...(refreshed ? [] : controls.flatMap((control) => valueLines(control.name, control))),
    stream && !refreshed && streamLine(stream),
    streamer !== undefined && (streamer ? `streamed by ${describeHolder(streamer)}` : !refreshed && "streamer stopped"),
    lease !== undefined && (lease ? `leased by ${lease.name}` : !refreshed && "lease ended"),
    ...profileLines(profiles ?? []).map((line) => `profile: ${line.trim()}`),
  ].filter((line) => typeof line === "string");
}

/** Runs until it is interrupted, or the agent refuses the token. Under --json, each change is one line. */
export async function watch(host: Host, camera: Camera, output: Output): Promise<void> {
  await camera.watch((change) => {
    output.show({ key: "change", value: change, lines: changeLines(change) });
    output.flush(0);
  });
  const ended = new Promise<void>((resolve, reject) => {
    process.once("SIGINT", () => resolve()).once("SIGTERM", () => resolve());
    host.on("status", (status) => {
      if (status !== "closed")
        output.note(status === "connected" ? "Connected again." : "The connection is lost. Reconnecting…");
      else reject(host.error);
    });
  });
  output.note(`Watching ${camera.info.path}. Ctrl-C stops.`);
  await ended;
}
