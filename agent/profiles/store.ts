import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { SharedRuns } from "../common/shared-runs.ts";
import { prepareFolder, readIfPresent, writeDurably } from "../state/files.ts";
import { whileLocked } from "../state/lock.ts";
import { type ProfileFile, readProfileFile, writeDocument } from "./documents.ts";

/**
 * One file for each camera, named by its id. A profile's name is only ever inside a file, so it cannot lead elsewhere.
 */
export class ProfileStore {
  #updates: Promise<unknown> = Promise.resolve();
  #reads = new SharedRuns<string, ProfileFile>();

  private constructor(private readonly folder: string) {}

  static async open(stateDir: string): Promise<ProfileStore> {
    const folder = join(stateDir, "profiles");
    // If it cannot be made, each save says why.
    await prepareFolder(folder).catch(() => {});
    // A write that was killed leaves its unfinished copy behind. Without the lock, it may be another agent's next file.
    const unfinished = (await readdir(folder).catch(() => [])).filter((name) => /\.json\.[\da-f]{12}\.tmp$/.test(name));
    const sweep = () => Promise.all(unfinished.map((name) => rm(join(folder, name), { force: true })));
    if (unfinished.length) await whileLocked(folder, sweep, 0).catch(() => {});
    return new ProfileStore(folder);
  }

  /** Whether there is a file for it, which another agent may have made. */
  knows(id: string): boolean {
    return existsSync(this.#pathOf(id));
  }

  /** Read each time, so that an edit by hand counts and damage is noticed before anything is written. */
  read(id: string): Promise<ProfileFile> {
    return this.#reads.join(id, () => this.#read(id));
  }

  async #read(id: string): Promise<ProfileFile> {
    const path = this.#pathOf(id);
    const bytes = await readIfPresent(path);
    if (!bytes) return { default: null, profiles: [] };
    try {
      return readProfileFile(bytes);
    } catch (error) {
      throw new V4l2Error(
        "STORAGE",
        `${path} cannot be used. ${toProblem(error).message.replace(/\.?$/, ".")} The file is left as it is; ` +
          "mend it, or move it away.",
      );
    }
  }

  /** Changes run one at a time, among all agents, and resolve once they are on disk. */
  update(id: string, change: (stored: ProfileFile) => ProfileFile): Promise<ProfileFile> {
    const rewrite = async () => {
      const stored = change(await this.#read(id));
      await writeDurably(this.#pathOf(id), writeDocument({ camera: id, ...stored }));
      this.#reads.outdate(id);
      return stored;
    };
    const updated = this.#updates.then(() => prepareFolder(this.folder)).then(() => whileLocked(this.folder, rewrite));
    this.#updates = updated.catch(() => {});
    return updated;
  }

  #pathOf(id: string): string {
    return join(this.folder, `${id}.json`);
  }
}
