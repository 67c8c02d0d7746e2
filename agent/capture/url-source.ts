import { setTimeout as sleep } from "node:timers/promises";
import { Field } from "../../codec-as/constants.ts";
import { readSize } from "../../codec-as/pictures/jpeg-reader.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import type { StreamMode } from "../pictures/captured-frame.ts";
import { JpegCheck } from "../pictures/jpeg-check.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import { fetchPictures, NoPictures } from "./fetch-pictures.ts";
import type { FrameSource, SilenceCause } from "./frame-source.ts";

const RETRY_MS = 500;
/** An address that gives single JPEGs is asked again after this long. */
const POLL_MS = 100;
/** A streamer that has been away for this long is not just restarting, so the agent may take the camera. */
const ABSENCE_MS = 12_000;
/** A streamer begins with the newest frame that it has, which may be this old. */
const FIRST_FRAME_AGE_MS = 500;

/** Frames from another program that streams the camera. It connects again by itself when that program restarts. */
export class UrlSource implements FrameSource {
  mode: StreamMode;
  #abort = new AbortController();
  #trouble = "It may be restarting.";
  #hasDelivered = false;

  private constructor(
    private readonly plugged: PluggedDevice,
    private readonly name: string,
    private url: string | undefined,
    private readonly jpegs: JpegCheck,
  ) {
    this.mode = this.#modeOf({ width: 0, height: 0 });
  }

  /** Uses the operator's URL, or else that of the program that holds the camera. Returns undefined with neither. */
  static async find(plugged: PluggedDevice): Promise<UrlSource | undefined> {
    const holders = await plugged.findHolders();
    const { pictureUrl } = plugged.setup;
    const streamer = holders.find((holder) => (pictureUrl ? holder.streaming : holder.pictureUrl));
    const url = pictureUrl ?? streamer?.pictureUrl;
    return url
      ? new UrlSource(plugged, streamer?.command ?? "another program", url, await JpegCheck.create())
      : undefined;
  }

  /** Also resolves once a streamer that the agent found by itself has gone for good. */
  async deliver(onFrame: (frame: TakenFrame) => void): Promise<void> {
    const { signal } = this.#abort;
    for (let seenAt = performance.now(); !signal.aborted && performance.now() - seenAt < ABSENCE_MS; ) {
      const count = this.url ? await this.#deliverFrom(this.url, onFrame) : 0;
      if (this.url) seenAt = performance.now();
      await sleep(count ? POLL_MS : RETRY_MS, undefined, { ref: false });
      if (signal.aborted || this.plugged.setup.pictureUrl) continue;
      // After a restart it may use another port, and its old one may belong to someone else.
      this.url = (await this.plugged.findHolders()).find(({ pictureUrl }) => pictureUrl)?.pictureUrl;
    }
  }

  wantBytes(): void {}

  async watchControls(): Promise<void> {}

  async diagnoseSilence(): Promise<SilenceCause> {
    return { frameMs: 0, noSignal: `No picture is coming from ${this.name}. ${this.#trouble}` };
  }

  async stop(): Promise<void> {
    this.#abort.abort();
  }

  /** Returns how many pictures one connection gave. */
  async #deliverFrom(url: string, onFrame: (frame: TakenFrame) => void): Promise<number> {
    let count = 0;
    try {
      for await (const bytes of fetchPictures(url, this.#abort.signal)) {
        const size = readSize(bytes);
        const { width, height } = this.mode.format;
        if (size && (size.width !== width || size.height !== height)) this.mode = this.#modeOf(size);
        const flagged = size === undefined;
        onFrame({
          sequence: null,
          timestamp: 0,
          field: Field.NONE,
          flagged,
          lengths: [bytes.length],
          bytes,
          release() {},
        });
        this.#hasDelivered = true;
        this.#trouble = "It may be restarting.";
        count++;
      }
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (error instanceof NoPictures && !this.#hasDelivered) throw this.#refusal(message);
      if (!(error instanceof NoPictures) && !code) throw error;
      // The URL is never shown, since it may hold a password.
      this.#trouble = code ? `The connection to it failed (${code}). It may be restarting.` : `It ${message}.`;
    }
    return count;
  }

  #refusal(what: string): V4l2Error {
    if (this.plugged.setup.pictureUrl)
      return new V4l2Error("CONNECTION_FAILED", `The address that --picture-from gives for this camera ${what}.`);
    const cure = "Start the agent with --picture-from and a working address, with its user and password if it has any.";
    return new V4l2Error("BUSY", `${this.name} is streaming this camera, and its picture address ${what}. ${cure}`);
  }

  #modeOf(size: { width: number; height: number }): StreamMode {
    return {
      format: { format: "MJPG", ...size, field: Field.NONE, planes: [] },
      planeStarts: [0],
      startedAt: performance.now() - FIRST_FRAME_AGE_MS,
      jpegs: this.jpegs,
      source: this.name,
    };
  }
}
