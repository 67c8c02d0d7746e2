import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { RawFrame } from "../../protocol/model/pictures.ts";
import type { Capture } from "./capture.ts";
import { sequenceGap } from "./meter.ts";
import { Pulling, type PullOptions } from "./pulling.ts";
import type { Shot } from "./shot.ts";
import type { Thinning } from "./thinning.ts";

/** Room in a reply for what is said about the frame. */
const FACTS_BYTES = 4096;

type Gap = Pick<RawFrame, "lost" | "dropped" | "restarted">;

const noGap = (): Gap => ({ lost: 0, dropped: 0, restarted: false });
/** Frames can be empty, and must still fill the queue. */
const weightOf = ({ data }: RawFrame) => data.length + FACTS_BYTES;

function rawFrameOf(shot: Shot, gap: Gap): RawFrame {
  const { format, width, height, planes: sizes } = shot.mode.format;
  const { field, flagged, lengths } = shot.taken;
  const { sequence, timestamp, damaged } = shot;
  const planes = lengths.map((length, plane) => ({
    offset: lengths.slice(0, plane).reduce((sum, each) => sum + each, 0),
    length,
    stride: sizes[plane]?.bytesPerLine ?? 0,
  }));
  const stride = planes[0]?.stride ?? 0;
  return {
    format,
    width,
    height,
    field,
    data: shot.copy(),
    stride,
    planes,
    sequence,
    timestamp,
    damaged,
    flagged,
    ...gap,
  };
}

/**
 * Gets every frame as the driver gave it. Frames wait for a slow client, up to a limit, and those beyond are counted.
 */
export class Recorder extends Pulling<RawFrame> {
  static #all = new Set<Recorder>();
  #waiting: RawFrame[] = [];
  #waitingBytes = 0;
  /** What has gone missing since the last frame that was kept. */
  #gap = noGap();
  #isViewers: boolean;
  #last?: { sequence: number | null };

  /** @param skip How many frames to leave out first. As in v4l2-ctl, empty and flagged ones do not count. */
  constructor(
    capture: Capture,
    options: PullOptions,
    private skip: number,
    private readonly thinning: Thinning,
  ) {
    super(capture, options, LIMITS.idleRecorderMs);
    this.#isViewers = options.client.isViewer;
  }

  next(): Promise<RawFrame | null> {
    const ready = this.#waiting.shift();
    if (ready) this.#waitingBytes -= weightOf(ready);
    return this.request(ready);
  }

  override close(): Promise<void> {
    Recorder.#all.delete(this);
    return super.close();
  }

  restarted(): void {
    if (!this.#last) return;
    this.#last = { sequence: null };
    this.#gap.restarted = true;
  }

  tick(shot: Shot): void {
    const { bytes, flagged, sequence } = shot.taken;
    if (!bytes) return;
    if (this.skip > 0) {
      if (!flagged && bytes.length) this.skip--;
      return;
    }
    if (bytes.length > LIMITS.replyBytes - FACTS_BYTES) {
      const limit = `a message may have ${LIMITS.replyBytes}`;
      this.fail(new V4l2Error("LIMIT", `A frame has ${bytes.length} bytes, and ${limit}. Choose a smaller size.`));
      return;
    }
    this.#gap.dropped += sequenceGap(this.#last?.sequence ?? null, sequence);
    this.#last = { sequence };
    if (!this.thinning.passes(shot.timing.takenAt)) return;
    if (!this.isAsked && !this.#makeRoom(bytes.length + FACTS_BYTES)) {
      this.#gap.lost++;
      return;
    }
    const frame = rawFrameOf(shot, this.#gap);
    this.#gap = noGap();
    if (this.isAsked) this.answer(frame);
    else {
      this.#waiting.push(frame);
      this.#waitingBytes += weightOf(frame);
    }
  }

  /** All recordings share the limit. A viewer's gives way to the owner's, and among equals the one that holds most. */
  #makeRoom(bytes: number): boolean {
    const all = [...Recorder.#all.add(this)];
    while (all.reduce((sum, each) => sum + each.#waitingBytes, bytes) > LIMITS.waitingFrameBytes) {
      const viewers = all.filter((each) => each.#isViewers && (each.#waitingBytes > 0 || each === this));
      const largest = (viewers.length ? viewers : all).reduce((most, each) =>
        each.#waitingBytes > most.#waitingBytes ? each : most,
      );
      if (largest.#isViewers === this.#isViewers && largest.#waitingBytes <= this.#waitingBytes + bytes) return false;
      largest.#loseNewest();
    }
    return true;
  }

  #loseNewest(): void {
    const frame = this.#waiting.pop() as RawFrame;
    this.#waitingBytes -= weightOf(frame);
    const { lost, dropped, restarted } = this.#gap;
    this.#gap = {
      lost: lost + frame.lost + 1,
      dropped: dropped + frame.dropped,
      restarted: restarted || frame.restarted,
    };
  }
}
