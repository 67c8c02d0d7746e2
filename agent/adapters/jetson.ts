// This follows NVIDIA's driver source, and has been run only against the simulator.
import { fractionOf } from "../../protocol/video/fraction.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { entryAt } from "../kernel/kernel.ts";
import { Adapter, type HiddenState } from "./adapter.ts";
import { intervalEntry, parmHandlers } from "./rates.ts";
import { readScalar, readScalars, restoreScalars, type Scalar, writeScalar } from "./scalars.ts";

export const FRAME_RATE = 0x9a_200b;
/** Unless this control is set, starting a stream discards the values that were written while idle. */
const OVERRIDE_ENABLE = 0x9a_2065;

/**
 * The device tree chooses the control's unit. It can be inferred, because every sensor's top rate is at least 1 fps and
 * below 1,000 fps.
 */
const unitOf = ({ max }: Scalar) => 1000 ** Math.min(2, Math.floor(Math.log10(Math.max(1, max)) / 3));

const intervalAt = (control: Scalar, value: number) => fractionOf(BigInt(unitOf(control)), BigInt(Math.max(1, value)));

/** A Jetson camera accepts S_PARM but ignores it. Its frame rate is set through a control. */
export class JetsonAdapter extends Adapter {
  constructor(node: VideoFile) {
    super(node);
    const control = () => readScalar(node, FRAME_RATE);
    this.handlers = {
      ...parmHandlers(node, {
        read: async () => control().then((rate) => rate && intervalAt(rate, rate.value)),
        async write({ numerator, denominator }) {
          const [rate, override] = [await control(), await readScalar(node, OVERRIDE_ENABLE)];
          if (override) await writeScalar(node, override, 1);
          if (rate) await writeScalar(node, rate, (unitOf(rate) * denominator) / numerator);
        },
      }),
      // The control's range applies only to the current mode. For other modes, the node itself lists the top rate.
      async VIDIOC_ENUM_FRAMEINTERVALS({ index, width, height }) {
        const { pix, pix_mp } = await node.call("VIDIOC_G_FMT", { type: node.bufferType("capture") });
        const [now, rate] = [pix ?? pix_mp, await control()];
        if (!rate || now?.width !== width || now.height !== height) return undefined;
        const [min, max] = [intervalAt(rate, rate.max), intervalAt(rate, rate.min)];
        return intervalEntry(
          entryAt([{ type: "continuous", min, max, step: { numerator: 1, denominator: 1 } } as const], index),
        );
      },
    };
  }

  override get rateControl(): number {
    return FRAME_RATE;
  }

  override async hiddenState(): Promise<HiddenState> {
    const read = () => readScalars(this.node, [OVERRIDE_ENABLE]);
    const before = await read();
    return { restore: () => restoreScalars(this.node, before), isRestored: async () => equal(await read(), before) };
  }
}
