import type { IoctlName } from "../../codec-as/codec.ts";
import { kernelError } from "../open-node/errno.ts";
import { QUICK, type VideoFile } from "../open-node/video-file.ts";

/** Small enough that a batch of slow calls does not look like a hang. */
const MAX_CALLS = 32;

/** Pipelined reads of one kind, which go to a worker together. Each is still an ioctl of its own. */
export class ReadBatch {
  #arguments: Uint8Array[] = [];

  constructor(readonly name: IoctlName) {}

  takes(name: IoctlName): boolean {
    return name === this.name && QUICK.includes(name) && this.#arguments.length < MAX_CALLS;
  }

  /** Returns the position of its reply. */
  add(data: Uint8Array): number {
    return this.#arguments.push(data) - 1;
  }

  async run({ codec, info, kernelFile, owner }: VideoFile): Promise<(Uint8Array | Error)[]> {
    const { request, size } = codec.ioctls[this.name];
    const memory = new Uint8Array(this.#arguments.length * size);
    for (const [index, argument] of this.#arguments.entries()) memory.set(argument, index * size);
    const { data, ends } = await kernelFile.ioctlRuns(request, memory, size, 1);
    return ends.map(({ errno }, index) => {
      owner.progress(errno);
      return errno ? kernelError(info.path, this.name, errno) : data.subarray(index * size, (index + 1) * size);
    });
  }
}
