import { randomBytes } from "node:crypto";
import { chmod } from "node:fs/promises";
import { join } from "node:path";
import { V4l2Error } from "../../protocol/errors.ts";
import { readIfPresent, storageError, writeDurably } from "./files.ts";

/** The token kept in the state folder, made on first use. Agents that start together end up with the same one. */
export async function storedToken(stateDir: string): Promise<string> {
  const path = join(stateDir, "token");
  // Hex, since a token that started with a dash would be taken for a flag after --token.
  if (!(await readIfPresent(path)))
    await writeDurably(path, `${randomBytes(16).toString("hex")}\n`, { replace: false });
  await chmod(path, 0o600).catch((error) => Promise.reject(storageError("protect", path, error)));
  const token = (await readIfPresent(path))?.toString().trim();
  if (!token) throw new V4l2Error("STORAGE", `${path} is empty. Delete it, and the agent makes a new token.`);
  return token;
}
