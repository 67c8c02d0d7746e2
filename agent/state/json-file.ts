import { stat } from "node:fs/promises";
import { dirname } from "node:path";
import * as v from "valibot";
import { V4l2Error } from "../../protocol/errors.ts";
import { prepareFolder, readIfPresent, writeDurably } from "./files.ts";
import { whileLocked } from "./lock.ts";

/** A small JSON file in the state folder. One that is damaged, or from a newer version, is never written over. */
export class JsonFile<Content> {
  #updates: Promise<unknown> = Promise.resolve();

  /** @param empty The content while there is no file. */
  constructor(
    readonly path: string,
    private readonly schema: v.GenericSchema<unknown, Content>,
    private readonly empty: Content,
  ) {}

  /** Waits for the updates that are under way. */
  read(): Promise<Content> {
    return this.#updates.then(() => this.#read());
  }

  /** A value that changes whenever the file does. */
  async stamp(): Promise<string> {
    const stats = await stat(this.path).catch(() => undefined);
    return `${stats?.ino} ${stats?.mtimeMs} ${stats?.size}`;
  }

  /** Changes run one at a time, among all agents, and resolve once they are on disk. */
  update(change: (stored: Content) => Content): Promise<Content> {
    const folder = dirname(this.path);
    const rewrite = async () => {
      const content = change(await this.#read());
      await writeDurably(this.path, `${JSON.stringify(content, null, 2)}\n`);
      return content;
    };
    const updated = this.#updates.then(() => prepareFolder(folder)).then(() => whileLocked(folder, rewrite));
    this.#updates = updated.catch(() => {});
    return updated;
  }

  async #read(): Promise<Content> {
    const bytes = await readIfPresent(this.path);
    if (!bytes) return this.empty;
    // The decoder drops the byte order mark that some editors add.
    const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), this.schema), new TextDecoder().decode(bytes));
    if (parsed.success) return parsed.output;
    const cure = "It is left as it is; mend it, or move it away.";
    throw new V4l2Error("STORAGE", `${this.path} is damaged or from a newer version. ${cure}`);
  }
}
