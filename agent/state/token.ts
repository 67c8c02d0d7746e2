import { randomBytes } from "node:crypto";
import { chmod } from "node:fs/promises";
import { join } from "node:path";
import { V4l2Error } from "../../protocol/errors.ts";
import { prepareFolder, readIfPresent, storageError, Unwritable, writeDurably } from "./files.ts";

/** The token kept in the state folder, made on first use. Agents that start together end up with the same one. */
export async function storedToken(stateDir: string, warn: (line: string) => void): Promise<string> {
  const path = join(stateDir, "token");
  // Hex, since a token that started with a dash would be taken for a flag after --token.
  const made = randomBytes(16).toString("hex");
  const isStored = await readIfPresent(path);
  try {
    if (!isStored) await prepareFolder(stateDir).then(() => writeDurably(path, `${made}\n`, { replace: false }));
  } catch (error) {
    if (!(error instanceof Unwritable)) throw error;
    warn("The token cannot be kept, so it lasts only until the agent stops. Give a lasting one with --token-file.");
    return made;
  }
  await chmod(path, 0o600).catch((error) => {
    const failure = storageError("protect", path, error);
    if (!(failure instanceof Unwritable)) throw failure;
  });
  const token = (await readIfPresent(path))?.toString().trim();
  if (!token) throw new V4l2Error("STORAGE", `${path} is empty. Delete it, and the agent makes a new token.`);
  return token;
}
