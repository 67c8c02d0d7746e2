import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { RawFrame } from "../../protocol/model/pictures.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import { FrameRateLimiter } from "./frame-rate-limiter.ts";
import { sequenceGap } from "./meter.ts";
import { PullConsumer, type PullOptions } from "./pull-consumer.ts";
import type { Stream } from "./stream.ts";

/** Room in a reply for the frame's other fields. It also makes empty frames count towards the limit. */
const FIELDS_BYTES = 4096;

type Gap = Pick<RawFrame, "lost" | "dropped" | "restarted">;

export const noGap = (): Gap => ({ lost: 0, dropped: 0, restarted: false });

export function noRawFrames(source: string): V4l2Error {
  const cause = `This camera's pictures come from ${source}, so the driver's own bytes cannot be recorded.`;
  return new V4l2Error("BUSY", `${cause} Record its JPEGs instead, or stop that program.`);
}

export function rawFrameOf(frame: CapturedFrame, gap: Gap): RawFrame {
  const { format, planes: sizes } = frame.mode.format;
  const { field, flagged, lengths } = frame.taken;
  const { sequence, timestamp, damaged } = frame;
  const planes = lengths.map((length, plane) => ({
    offset: lengths.slice(0, plane).reduce((sum, each) => sum + each, 0),
    length,
    stride: sizes[plane]?.bytesPerLine ?? 0,
  }));
  const layout = { format, ...frame.size, field, stride: planes[0]?.stride ?? 0, planes };
  return { ...layout, data: frame.copy(), sequence, timestamp, damaged, flagged, ...gap };
}

export interface RecorderOptions extends PullOptions {
  isViewer: boolean;
  /** How many frames to leave out first. As in v4l2-ctl, empty and flagged ones do not count. */
  skip?: number;
  fps?: number;
}

/** Every frame as the driver gave it. Frames wait for a slow client up to a limit, and the rest are counted as lost. */
export class Recorder extends PullConsumer<RawFrame> {
  #waiting: RawFrame[] = [];
  #waitingBytes = 0;
  /** What has gone missing since the last frame that was kept. */
  #gap = noGap();
  #last?: CapturedFrame;
  #toSkip: number;
  #limiter: FrameRateLimiter;
  #isViewer: boolean;

  constructor(stream: Stream, options: RecorderOptions) {
    super(stream, options, LIMITS.idleRecorderMs);
    this.#toSkip = options.skip ?? 0;
    this.#limiter = new FrameRateLimiter(options.fps);
    this.#isViewer = options.isViewer;
  }

  next(): Promise<RawFrame | null> {
    const ready = this.#waiting.shift();
    if (ready) this.#waitingBytes -= ready.data.length + FIELDS_BYTES;
    return this.request(ready);
  }

  receive(frame: CapturedFrame): void {
    const { bytes, flagged, sequence } = frame.taken;
    if (frame.mode.source) this.fail(noRawFrames(frame.mode.source));
    if (!bytes || frame.mode.source) return;
    if (this.#toSkip > 0) {
      if (!flagged && bytes.length) this.#toSkip--;
      return;
    }
    if (bytes.length > LIMITS.replyBytes - FIELDS_BYTES) {
      const limit = `a message may have ${LIMITS.replyBytes}`;
      this.fail(new V4l2Error("LIMIT", `A frame has ${bytes.length} bytes, and ${limit}. Choose a smaller size.`));
      return;
    }
    if (this.#last?.mode === frame.mode) this.#gap.dropped += sequenceGap(this.#last.sequence, sequence);
    else if (this.#last) this.#gap.restarted = true;
    this.#last = frame;
    if (!this.#limiter.passes(frame.takenAt)) return;
    if (this.hasRequest || this.#waitingBytes + bytes.length + FIELDS_BYTES <= this.#capacity()) this.#keep(frame);
    else this.#gap.lost++;
  }

  #keep(frame: CapturedFrame): void {
    const raw = rawFrameOf(frame, this.#gap);
    this.#gap = noGap();
    if (this.hasRequest) this.answer(raw);
    else {
      this.#waiting.push(raw);
      this.#waitingBytes += raw.data.length + FIELDS_BYTES;
    }
  }

  /** Viewers' recordings divide the limit, so that a view token cannot fill the host's memory by starting many. */
  #capacity(): number {
    if (!this.#isViewer) return LIMITS.waitingFrameBytes;
    const recorders = [...this.stream.consumers.keys()].filter((each) => each instanceof Recorder);
    return LIMITS.waitingFrameBytes / recorders.length;
  }
}
