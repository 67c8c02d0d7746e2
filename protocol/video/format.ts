import { fourccName } from "../../codec-as/fourcc.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import type { Format } from "../model/modes.ts";

/** A single- or multi-planar v4l2_format in one shape. */
export function formatOfStruct({ pix, pix_mp }: Structs["v4l2_format"]): Format {
  const raw = (pix ?? pix_mp) as NonNullable<typeof pix | typeof pix_mp>;
  const planes = "plane_fmt" in raw ? raw.plane_fmt.slice(0, raw.num_planes) : [raw];
  return {
    format: fourccName(raw.pixelformat),
    width: raw.width,
    height: raw.height,
    field: raw.field,
    colorspace: raw.colorspace,
    ycbcrEncoding: raw.ycbcr_enc,
    quantization: raw.quantization,
    transferFunction: raw.xfer_func,
    flags: raw.flags,
    planes: planes.map(({ bytesperline, sizeimage }) => ({ bytesPerLine: bytesperline, sizeImage: sizeimage })),
  };
}
