import { Which } from "../../../codec-as/constants.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { Adapter } from "../adapter.ts";
import { requireUnlocked } from "./pipeline.ts";

/** A sub-device that a client has opened directly. The adapter only refuses changes that would disturb libcamera. */
export class SubdeviceAdapter extends Adapter {
  constructor(
    node: VideoFile,
    private readonly kernel: Kernel,
    private readonly controller: string,
  ) {
    super(node);
    const guard = async (which: number = Which.ACTIVE) => void (which === Which.ACTIVE && (await this.requireFree()));
    this.handlers = {
      VIDIOC_SUBDEV_S_FMT: ({ which }) => guard(which),
      VIDIOC_SUBDEV_S_SELECTION: ({ which }) => guard(which),
      VIDIOC_SUBDEV_S_FRAME_INTERVAL: () => guard(),
      VIDIOC_S_DV_TIMINGS: () => guard(),
    };
  }

  override requireFree(control?: number): Promise<void> {
    return requireUnlocked(this.kernel, this.controller, control);
  }
}
