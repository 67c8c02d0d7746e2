import { fourcc, type Structs } from "../../codec-as/index.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import { colourIn, FORMAT_KEYS, fieldIn, given } from "../../protocol/node/flags/format.ts";
import { numberOrText, Suboptions } from "../../protocol/node/flags/suboptions.ts";
import { bufferType } from "../../protocol/video/buffer-type.ts";
import { formatOfStruct } from "../../protocol/video/format.ts";
import { pickFormat } from "../../protocol/video/modes.ts";
import type { Camera, Format, FormatRequest, Queue } from "../index.ts";

/** V4L2_PIX_FMT_FLAG_SET_CSC: without it a capture driver ignores the colour fields. */
const SET_CSC = 2;

/** The parsed argument of a format flag. */
export class FormatArgument {
  #format?: string | number;
  #request: FormatRequest;
  #plane;
  #colour;

  constructor(flag: string, lists: string[]) {
    const options = new Suboptions(flag, lists, FORMAT_KEYS, "pixelformat");
    const format = options.text("pixelformat");
    this.#format = format === undefined ? undefined : numberOrText(format);
    this.#request = given({ ...options.numbers("width", "height"), field: fieldIn(options) });
    this.#plane = options.numbers("bytesperline", "sizeimage");
    this.#colour = colourIn(options);
  }

  /** True if the argument has fields that `apply` cannot set, so that the ioctl must be called directly. */
  get isDetailed(): boolean {
    return Object.keys({ ...this.#plane, ...this.#colour }).length > 0;
  }

  /** A pixel format that is given as a number is an index into the device's list. */
  async request(camera: Camera, queue: Queue): Promise<FormatRequest> {
    if (typeof this.#format !== "number") return given({ ...this.#request, format: this.#format });
    const format = (await camera.modes({ queue, formatsOnly: true, repeats: true }))[this.#format]?.format;
    if (!format) throw new V4l2Error("NOT_FOUND", `The device lists no format number ${this.#format}.`);
    return { ...this.#request, format };
  }

  async negotiate(camera: Camera, queue: Queue, call: "VIDIOC_TRY_FMT" | "VIDIOC_S_FMT"): Promise<Format> {
    const { format, ...size } = await this.request(camera, queue);
    if (!this.isDetailed && call === "VIDIOC_TRY_FMT") return camera.tryFormat({ format, ...size }, { queue });
    const { type, pix, pix_mp }: Structs["v4l2_format"] = await camera.ioctl("VIDIOC_G_FMT", {
      type: bufferType(camera.info, queue),
    });
    const pixelformat =
      format === undefined
        ? undefined
        : fourcc(pickFormat(format, await camera.modes({ queue, formatsOnly: true })).format);
    const flags = queue === "capture" && Object.keys(this.#colour).length ? SET_CSC : undefined;
    const changes = { ...size, ...this.#colour, ...given({ pixelformat, flags }) };
    const plane = { bytesperline: 0, sizeimage: 0, ...this.#plane };
    const wanted = pix_mp
      ? { pix_mp: { ...pix_mp, ...changes, plane_fmt: [plane] } }
      : { pix: { ...pix, ...changes, ...plane } };
    return formatOfStruct(await camera.ioctl(call, { type, ...wanted }));
  }
}
