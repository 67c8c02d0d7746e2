import { Marker, readSegments, type Segment, survey } from "../../codec-as/pictures/jpeg-reader.ts";
import { STANDARD_TABLES } from "../../codec-as/pictures/jpeg-tables.ts";
import { PixelWasm } from "../../codec-as/pictures/pixel-wasm.ts";

const END_MARKER = Buffer.from([0xff, Marker.end]);
/**
 * A frame that has its end marker is walked only if it is this much shorter than the last, as when packets are lost.
 */
const SUSPECT_SHARE = 0.9;
/** Cameras whose height is no multiple of a unit's may leave out the last row. */
const TOLERATED_ROWS = 1;

let sharedWasm: Promise<PixelWasm> | undefined;

/** A camera's frame that holds a whole picture. */
export class WholeJpeg {
  constructor(
    private readonly wasm: PixelWasm,
    private readonly frame: Buffer,
    private readonly segments: Segment[],
    /** Where the scan ends. */
    private readonly end: number,
    private known?: number[],
  ) {}

  /** Each component's mean; none for a kind of JPEG that cannot be walked. */
  levels(): number[] {
    this.known ??= survey(this.wasm, this.frame, this.segments)?.levels ?? [];
    return this.known;
  }

  /** A copy, as a file that every browser shows. */
  file(): Uint8Array {
    const { frame, segments, end } = this;
    if (segments.some(({ marker }) => marker === Marker.huffmanTables))
      return end + END_MARKER.length === frame.length
        ? Buffer.from(frame)
        : Buffer.concat([frame.subarray(0, end), END_MARKER]);
    const scan = (segments.at(-1)?.start ?? 0) - 4;
    return Buffer.concat([frame.subarray(0, scan), STANDARD_TABLES, frame.subarray(scan, end), END_MARKER]);
  }
}

/** Tells one stream's whole JPEGs from cut ones. The end marker cannot, since some cameras never write it. */
export class JpegCheck {
  #lastLength = Infinity;
  #writesEnds = false;

  constructor(private readonly wasm: PixelWasm) {}

  static async create(): Promise<JpegCheck> {
    // Reading a JPEG's blocks gains nothing from SIMD.
    sharedWasm ??= PixelWasm.load("scalar");
    return new JpegCheck(await sharedWasm);
  }

  /** undefined if it is damaged. */
  whole(frame: Buffer): WholeJpeg | undefined {
    const segments = readSegments(frame);
    if (!segments) return undefined;
    // Most frames end with the marker, and looking there saves a native call.
    const last = frame.length - END_MARKER.length;
    const marker = frame[last] === 0xff && frame[last + 1] === Marker.end ? last : frame.lastIndexOf(END_MARKER);
    const isEnded = marker >= (segments.at(-1)?.end ?? 0);
    const end = isEnded ? marker : frame.length;
    const isSuspect = !isEnded || end < this.#lastLength * SUSPECT_SHARE;
    const found = isSuspect ? survey(this.wasm, frame, segments) : undefined;
    if (found ? found.missingRows > (isEnded ? TOLERATED_ROWS : 0) : this.#writesEnds && !isEnded) return undefined;
    this.#lastLength = end;
    this.#writesEnds ||= isEnded;
    return new WholeJpeg(this.wasm, frame, segments, end, found?.levels);
  }
}
