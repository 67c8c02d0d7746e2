import type { RawFrame } from "../index.ts";

const count = (frames: number) => (frames === 1 ? "1 frame is" : `${frames} frames are`);

/** Counts the frames that a recording has saved, and those that it has missed. */
export class RecordingStats {
  frames = 0;
  bytes = 0;
  lost = 0;
  dropped = 0;
  damaged = 0;
  restarts = 0;

  /** Returns whether the frame belongs in the file. As in v4l2-ctl, flagged and empty ones do not. */
  add({ data, flagged, lost, dropped, restarted }: RawFrame): boolean {
    this.lost += lost;
    this.dropped += dropped;
    this.restarts += Number(restarted);
    const isKept = !flagged && data.length > 0;
    if (isKept) [this.frames, this.bytes] = [this.frames + 1, this.bytes + data.length];
    else this.damaged++;
    return isKept;
  }

  /** A sentence for each kind of gap. */
  gaps(): string[] {
    const { lost, dropped, damaged, restarts } = this;
    return [
      lost && `${count(lost)} lost, because the link or this end was too slow. Choose a lower rate or size, or MJPG.`,
      dropped && `${count(dropped)} missing, because the driver dropped them.`,
      damaged && `${count(damaged)} left out, because the driver flagged them as damaged.`,
      restarts && `The recording has a gap where the stream was restarted (${restarts} in all).`,
    ].filter((line) => typeof line === "string");
  }
}
