// Compares the signal on a digital input with the timings that the input is set to.
import type { DigitalSignal, Timings } from "../../protocol/model/source.ts";
import { fpsOf } from "../../protocol/video/fraction.ts";
import { timingsOf } from "../../protocol/video/timings.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { readTimings } from "./timings.ts";

/** A TC358743 rounds the rate to whole frames a second. The closest distinct rates, 24 and 25, are 4% apart. */
const RATE_TOLERANCE = 0.025;

const STATUS_OF_ERRNO: Record<string, DigitalSignal["status"]> = {
  ENOLINK: "none",
  ENOLCK: "unstable",
  ERANGE: "out-of-range",
};

/** Blanking is not compared, since many receivers cannot tell a porch from a sync pulse. */
function isSameMode(a: Timings, b: Timings): boolean {
  const [rateA, rateB] = [fpsOf(a.interval), fpsOf(b.interval)];
  const isSameRate = !rateA || !rateB || Math.abs(rateA / rateB - 1) < RATE_TOLERANCE;
  return a.width === b.width && a.height === b.height && a.interlaced === b.interlaced && isSameRate;
}

/** Returns null unless the current input has timings and can sense them. Unlike QUERYSTD, this disturbs no stream. */
export async function readSignal(file: VideoFile, known?: Timings | null): Promise<DigitalSignal | null> {
  const current = known === undefined ? await readTimings(file) : known;
  if (!current) return null;
  const { encode, decode } = file.codec.ioctls.VIDIOC_QUERY_DV_TIMINGS;
  const { errno, data } = await file.attempt("VIDIOC_QUERY_DV_TIMINGS", encode({}));
  const status = errno ? STATUS_OF_ERRNO[errno] : "locked";
  if (!status) return null;
  const timings = errno ? null : timingsOf(decode(data));
  // Some drivers report a missing signal as a success with no size.
  if (!timings?.width) return { status: errno ? status : "none", timings: null, differs: false };
  return { status, timings, differs: !isSameMode(timings, current) };
}
