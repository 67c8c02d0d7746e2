import { type FileHandle, open } from "node:fs/promises";
import { invalid } from "../../protocol/errors.ts";

/** A file, or standard output for "-". It is opened at the first write, so a failed capture keeps an old file. */
export class OutputFile {
  #file?: FileHandle;

  /** @param what Names the contents, for errors. */
  constructor(
    private readonly path: string,
    private readonly what: string,
  ) {
    if (path === "-" && process.stdout.isTTY)
      throw invalid("A picture would garble the terminal. Give a file, or redirect the output.");
  }

  /** Resolves when the bytes have been written, so a slow reader slows the caller. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.path === "-") return new Promise((resolve) => process.stdout.write(bytes, () => resolve()));
    try {
      this.#file ??= await open(this.path, "w");
      await this.#file.writeFile(bytes);
    } catch (error) {
      throw invalid(`Cannot save the ${this.what}: ${(error as Error).message}`);
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
