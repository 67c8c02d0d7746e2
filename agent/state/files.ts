import { randomBytes } from "node:crypto";
import { constants } from "node:fs";
import { access, link, mkdir, open, readFile, rename, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { V4l2Error } from "../../protocol/errors.ts";

const NO_PERMISSION = "the agent's user has no permission. Change the owner, or choose another folder with --state-dir";

/** The errors that prevent writing but leave the folder readable. */
const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "the disk quota is used up. Free some space",
  EROFS: "the file system is read-only. Choose another folder with --state-dir",
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
};

/** The state folder cannot be written at present, as on a write-protected card. */
export class Unwritable extends V4l2Error {}

export function storageError(verb: string, path: string, error: unknown): V4l2Error {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new (code in CAUSES ? Unwritable : V4l2Error)(
    "STORAGE",
    `Cannot ${verb} ${path}: ${CAUSES[code] ?? `${message}. Choose another folder with --state-dir`}.`,
  );
}

async function syncFolder(folder: string): Promise<void> {
  // Windows cannot open a folder.
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}

/** Node's recursive mkdir reports a read-only file system as ENOENT. */
async function makeFolder(folder: string, mayLackParent = true): Promise<void> {
  try {
    await mkdir(folder, { mode: 0o700 });
    await syncFolder(dirname(folder));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EEXIST" && (await stat(folder)).isDirectory()) return;
    if (code !== "ENOENT" || !mayLackParent || dirname(folder) === folder) throw error;
    await makeFolder(dirname(folder));
    await makeFolder(folder, false);
  }
}

export async function prepareFolder(folder: string): Promise<void> {
  try {
    await makeFolder(folder);
    await access(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    throw storageError("write to the state folder", folder, error);
  }
}

/** Returns undefined if there is no such file. */
export async function readIfPresent(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw storageError("read", path, error);
  }
}

/** Once this resolves the text is on disk; until then, and on failure, the old file is whole. */
export async function writeDurably(path: string, text: string, { replace = true } = {}): Promise<void> {
  const temporary = `${path}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    const handle = await open(temporary, "wx", 0o600);
    try {
      await handle.writeFile(text);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await (replace ? rename(temporary, path) : link(temporary, path));
    await syncFolder(dirname(path));
  } catch (error) {
    if (replace || (error as NodeJS.ErrnoException).code !== "EEXIST") throw storageError("write", path, error);
  } finally {
    await rm(temporary, { force: true }).catch(() => {});
  }
}
