import type { CapturedFrame, StreamMode } from "../pictures/captured-frame.ts";
import { halvingsFor, MAX_HALVINGS, type PictureOptions, turnedSize } from "../pictures/variant.ts";
import type { LinkEstimate } from "./link-estimate.ts";

/** A picture may take the link for this long, which gives 11 a second. A slow camera's may take up to the second. */
const [LEAST_MS, MOST_MS] = [90, 250];
/** The width is kept at this or more for as long as a lower quality can make up for it. */
const GOOD_WIDTH = 480;
/** Nothing can be judged by a narrower picture, so below this the rate gives way. */
const LEAST_WIDTH = 240;
/** There are few steps, so that viewers on similar links share their pictures. */
const QUALITIES = { large: [70, 50], good: [80, 65, 50, 40, 32, 25, 20, 15, 11], small: [50, 30, 15] };
/** The quality that a camera's own JPEG, or a raw frame's, is taken to have. */
const FULL_QUALITY = 80;
/** A better step must fit with this much to spare, and comes no sooner than this after the last change. */
const [UPGRADE_SHARE, UPGRADE_MS] = [0.88, 400];
/** A step's measured size is trusted for this long. */
const MEMORY_MS = 5000;
/** A typical scene's bytes for each unit of `weight`. */
const TYPICAL_BYTES = 0.8;

interface Step {
  width?: number;
  quality?: number;
  /** In proportion to the bytes that it takes, roughly. */
  weight: number;
  measured?: { bytes: number; at: number };
}

/** A smaller picture has more detail in each pixel. The exponents are fitted to JPEGs of detailed scenes. */
const weightOf = (pixels: number, quality: number) => pixels ** 0.85 * (quality / FULL_QUALITY) ** 0.7;

/** The ways to send this mode's frames, best first. */
function stepsOf({ mode: { layout }, size: frameSize }: CapturedFrame, options: PictureOptions): Step[] {
  const size = layout?.source ?? frameSize;
  const { width, height } = turnedSize(size, options.rotate);
  const first = halvingsFor(size, options);
  const pixelsAt = (halvings: number) => (width * height) / 4 ** halvings;
  const steps: Step[] = [{ width: options.width, weight: weightOf(pixelsAt(layout ? first : 0), FULL_QUALITY) }];
  for (let halvings = first; halvings <= MAX_HALVINGS; halvings++) {
    const scaled = Math.max(1, width >> halvings);
    if (scaled < LEAST_WIDTH && halvings > first) break;
    const kind = scaled >= 2 * GOOD_WIDTH ? "large" : scaled >= GOOD_WIDTH || halvings === first ? "good" : "small";
    for (const quality of QUALITIES[kind])
      steps.push({ width: scaled, quality, weight: weightOf(pixelsAt(halvings), quality) });
  }
  return steps;
}

/** Chooses the best size and quality that one viewer's link can carry without falling behind. */
export class AutoQuality {
  #steps: Step[] = [];
  #madeFor?: { mode: StreamMode; width?: number; rotate?: number };
  #current?: Step;
  #changedAt = -Infinity;
  #bytesPerWeight = TYPICAL_BYTES;

  /** @param frameMs The time between the frames that the viewer could get. */
  choose(frame: CapturedFrame, options: PictureOptions, link: LinkEstimate, frameMs: number): PictureOptions {
    const [{ mode }, { width, rotate }, now] = [frame, options, performance.now()];
    if (mode !== this.#madeFor?.mode || width !== this.#madeFor.width || rotate !== this.#madeFor.rotate) {
      this.#madeFor = { mode, width, rotate };
      this.#steps = stepsOf(frame, options);
      this.#current = undefined;
    }
    const [own] = this.#steps;
    if (own && mode.jpegs) own.measured = { bytes: frame.taken.lengths[0] ?? 0, at: now };
    const budget = link.bytesPerMs * Math.min(MOST_MS, Math.max(LEAST_MS, frameMs));
    const position = this.#current ? this.#steps.indexOf(this.#current) : 0;
    const upgradeBudget = now - this.#changedAt >= UPGRADE_MS ? budget * UPGRADE_SHARE : 0;
    const bytesOf = ({ measured, weight }: Step) =>
      measured && now - measured.at < MEMORY_MS ? measured.bytes : weight * this.#bytesPerWeight;
    const step =
      this.#steps.find((each, index) => bytesOf(each) <= (index < position ? upgradeBudget : budget)) ??
      this.#steps.at(-1);
    if (step !== this.#current) this.#changedAt = now;
    this.#current = step;
    return { ...options, width: step?.width, quality: step?.quality };
  }

  /** Notes the size of the picture that was made as last chosen. */
  record(bytes: number): void {
    const step = this.#current;
    if (!step) return;
    step.measured = { bytes, at: performance.now() };
    if (step.quality) this.#bytesPerWeight = bytes / step.weight;
  }
}
