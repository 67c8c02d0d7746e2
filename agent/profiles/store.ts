import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { prepareFolder, readIfPresent, writeDurably } from "../state/files.ts";
import { readShelf, type Shelf, writeDocument } from "./documents.ts";

/** One file for each camera, named by its id. A profile's name is only ever inside a file, so it cannot lead elsewhere. */
export class ProfileStore {
  #updates: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly folder: string,
    private readonly cameras: Set<string>,
  ) {}

  static async open(stateDir: string): Promise<ProfileStore> {
    const folder = join(stateDir, "profiles");
    await prepareFolder(folder);
    const names = await readdir(folder);
    // A write that was killed leaves its unfinished copy behind.
    for (const name of names) if (/\.json\.[\da-f]{12}\.tmp$/.test(name)) await rm(join(folder, name), { force: true });
    return new ProfileStore(folder, new Set(names.map((name) => name.replace(/\.json$/, ""))));
  }

  /** Whether there may be a file for it, without waiting for the disk. */
  knows(id: string): boolean {
    return this.cameras.has(id);
  }

  /** Read each time, so that an edit by hand counts and damage is noticed before anything is written. */
  async read(id: string): Promise<Shelf> {
    const path = this.#pathOf(id);
    const bytes = await readIfPresent(path);
    if (!bytes) return { default: null, profiles: [] };
    this.cameras.add(id);
    try {
      return readShelf(bytes);
    } catch (error) {
      throw new V4l2Error(
        "STORAGE",
        `${path} cannot be used. ${toProblem(error).message.replace(/\.?$/, ".")} The file is left as it is; mend it, or move it away.`,
      );
    }
  }

  /** Changes run one at a time, and resolve once they are on disk. */
  update(id: string, change: (shelf: Shelf) => Shelf): Promise<Shelf> {
    const updated = this.#updates.then(async () => {
      const shelf = change(await this.read(id));
      await writeDurably(this.#pathOf(id), writeDocument({ camera: id, ...shelf }));
      this.cameras.add(id);
      return shelf;
    });
    this.#updates = updated.catch(() => {});
    return updated;
  }

  #pathOf(id: string): string {
    return join(this.folder, `${id}.json`);
  }
}
