// --snapshot, --mjpeg and --stream-mmap.
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { type Flags, PICTURE_MODIFIERS } from "../../protocol/node/flags/flags.ts";
import { parseDecimal } from "../../protocol/text/decimal.ts";
import { describeHolder } from "../../protocol/text/holder.ts";
import { faultIn, OPTION_RANGES, ROTATIONS } from "../../protocol/video/picture-options.ts";
import type { Camera, PictureOptions, StreamStatus } from "../index.ts";
import type { Output } from "./output.ts";
import { OutputFile } from "./output-file.ts";
import { RateReport } from "./rate-report.ts";
import { RecordingStats } from "./recording-stats.ts";

export const streamLine = ({ state, reason }: StreamStatus): string => `stream: ${state}${reason ? `. ${reason}` : ""}`;

export const sourceNote = (source: string): string => `The frames come from ${source}, which is streaming this camera.`;

function parseCount(flags: Flags, name: "stream-mmap" | "stream-count" | "stream-skip", most = 2 ** 32): number {
  const text = flags[name] ?? "0";
  if (/^(\d+|0x[\da-f]+)$/i.test(text.trim()) && Number(text) <= most) return Number(text);
  throw invalid(`--${name} takes a whole number from 0 to ${most}, not ${quote(text)}.`);
}

function parseOption(flags: Flags, name: keyof typeof OPTION_RANGES): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  const value = parseDecimal(`--${name}`, text);
  const fault = faultIn(OPTION_RANGES[name], value);
  if (fault) throw invalid(`--${name} ${fault}, not ${text}.`);
  return value;
}

function parseRotation(text: string | undefined): PictureOptions["rotate"] {
  const rotation = ROTATIONS.find((degrees) => String(degrees) === text);
  if (text === undefined || rotation !== undefined) return rotation;
  throw invalid(`--rotate takes 0, 90, 180 or 270, not ${quote(text)}.`);
}

/** Runs `work` with a signal that SIGINT and SIGTERM abort. */
async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const abort = new AbortController();
  const stop = () => abort.abort();
  process.once("SIGINT", stop).once("SIGTERM", stop);
  await work(abort.signal).finally(() => process.off("SIGINT", stop).off("SIGTERM", stop));
}

/** Saves the snapshots and recordings that the flags ask for. The constructor checks the flags' values. */
export class Pictures {
  #picture: PictureOptions;
  #options: { skip?: number; keep?: number; fps?: number };
  /** The number of frames to save, or 0 for no limit. */
  #count: number;
  #streamSkip: number;
  #files: Partial<Record<"snapshot" | "mjpeg" | "raw", OutputFile>>;
  #onState = (status: StreamStatus) => status.reason && status.state !== "idle" && this.output.note(streamLine(status));

  constructor(
    private readonly flags: Flags,
    private readonly output: Output,
  ) {
    for (const [name, owners] of Object.entries(PICTURE_MODIFIERS))
      if (name in flags && !owners.some((owner) => owner in flags))
        throw invalid(`--${name} goes with --${owners.join(" or --")}.`);
    const option = (name: keyof typeof OPTION_RANGES) => parseOption(flags, name);
    const quality = flags.quality?.toLowerCase() === "auto" ? "auto" : option("quality");
    this.#picture = { width: option("width"), quality, rotate: parseRotation(flags.rotate), mirror: flags.mirror };
    this.#options = { skip: option("skip"), keep: option("keep"), fps: option("fps") };
    // The value is only checked, since the agent chooses the number of buffers.
    parseCount(flags, "stream-mmap");
    this.#count = parseCount(flags, "stream-count");
    this.#streamSkip = parseCount(flags, "stream-skip", LIMITS.skipFrames);
    const paths = [flags.snapshot, flags.mjpeg, flags["stream-to"]];
    const [snapshot, mjpeg, raw] = paths.map((path, index) =>
      path === undefined ? undefined : new OutputFile(path, index ? "recording" : "snapshot"),
    );
    this.#files = { snapshot, mjpeg, raw };
    if (paths.includes("-")) output.sendResultsToStderr();
  }

  /** If a step fails, the error is reported and the next step still runs. */
  async save(camera: Camera): Promise<void> {
    const { snapshot, mjpeg, raw } = this.#files;
    const attempt = (step: Promise<void>, file?: OutputFile) =>
      step.finally(() => file?.close()).catch((error) => this.output.fail(error));
    if (snapshot) await attempt(this.#saveSnapshot(camera, snapshot), snapshot);
    if (mjpeg)
      await attempt(
        interruptible((signal) => this.#saveJpegs(camera, mjpeg, signal)),
        mjpeg,
      );
    if ("stream-mmap" in this.flags)
      await attempt(
        interruptible((signal) => this.#record(camera, raw, signal)),
        raw,
      );
  }

  async #saveSnapshot(camera: Camera, file: OutputFile): Promise<void> {
    const { skip, keep } = this.#options;
    await file.write(await camera.snapshot({ ...this.#picture, skip, keep }));
    // The picture is saved, so a failure to learn its source is no error.
    const { streamer } = (await camera.state().catch(() => undefined)) ?? {};
    if (streamer) this.output.note(sourceNote(describeHolder(streamer)));
  }

  async #saveJpegs(camera: Camera, file: OutputFile, signal: AbortSignal): Promise<void> {
    const { fps } = this.#options;
    let saved = 0;
    let lastSource: string | undefined;
    for await (const { jpeg, source } of camera.frames({ ...this.#picture, fps, signal, onState: this.#onState })) {
      if (source && source !== lastSource) this.output.note(sourceNote(source));
      lastSource = source;
      // If the format gives no JPEG, the snapshot fails with an error that names the formats that do.
      await file.write(jpeg ?? (await camera.snapshot(this.#picture)));
      if (++saved === this.#count) break;
    }
  }

  async #record(camera: Camera, file: OutputFile | undefined, signal: AbortSignal): Promise<void> {
    const { output } = this;
    const stats = new RecordingStats();
    const rate = new RateReport((line) => output.report(line));
    try {
      const options = { skip: this.#streamSkip, fps: this.#options.fps, signal, onState: this.#onState };
      for await (const frame of camera.rawFrames(options)) {
        if (stats.add(frame)) await file?.write(frame.data);
        rate.add(frame);
        if (stats.frames === (this.#count || Infinity)) break;
      }
    } finally {
      rate.end();
      output.show({ key: "recording", value: stats, lines: [] });
      for (const gap of stats.gaps()) output.note(gap);
    }
    if (this.flags.strict && stats.gaps().length)
      throw new V4l2Error("ADJUSTED", "The recording is not complete, which --strict does not accept.");
  }
}
