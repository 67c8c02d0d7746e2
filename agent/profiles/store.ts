import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { toProblem } from "../../protocol/errors.ts";
import { ignoreRefusal, wrapError } from "../common/errors.ts";
import { SharedRuns } from "../common/shared-runs.ts";
import { prepareFolder, readIfPresent, writeDurably } from "../state/files.ts";
import { whileLocked } from "../state/lock.ts";
import { type ProfileFile, readProfileFile, writeDocument } from "./documents.ts";

/**
 * Stores one file for each camera, named by its id. Profile names are never used in paths, so they cannot escape the
 * folder.
 */
export class ProfileStore {
  #updates: Promise<unknown> = Promise.resolve();
  #reads = new SharedRuns<string, ProfileFile>();

  private constructor(private readonly folder: string) {}

  static async open(stateDir: string): Promise<ProfileStore> {
    const folder = join(stateDir, "profiles");
    // If the folder cannot be created, each later save reports the reason.
    await prepareFolder(folder).catch(ignoreRefusal);
    // An interrupted write leaves a temporary file. It is removed under the lock, as another agent may be writing it.
    const unfinished = (await readdir(folder).catch(() => [])).filter((name) => /\.json\.[\da-f]{12}\.tmp$/.test(name));
    const removeUnfinished = () => Promise.all(unfinished.map((name) => rm(join(folder, name), { force: true })));
    if (unfinished.length) await whileLocked(folder, removeUnfinished, 0).catch(() => {});
    return new ProfileStore(folder);
  }

  /** Whether the camera has a profile file, which another agent may have created. */
  hasFile(id: string): boolean {
    return existsSync(this.#pathOf(id));
  }

  /** The file is read every time, so that manual edits take effect and damage is noticed before anything is written. */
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
      const reason = toProblem(error).message.replace(/\.?$/, ".");
      const message = `${path} cannot be used. ${reason} The file is left as it is; mend it, or move it away.`;
      throw wrapError(error, { code: "STORAGE", message });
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
