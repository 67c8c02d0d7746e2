import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const PRELUDE = "set -euo pipefail; PATH=$PATH:/usr/sbin:/sbin; chmod 777 .";

/**
 * The folder that a bash recipe makes as ./image. It is made once, and again when the recipe or its arguments change.
 */
export function cached(name, recipe, ...args) {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "v4l2-remote-lab");
  const image = join(
    cache,
    `${name}-${createHash("sha256")
      .update([recipe, ...args].join())
      .digest("hex")
      .slice(0, 8)}`,
  );
  if (existsSync(image)) return image;
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, "unpack-"));
  try {
    execFileSync("bash", ["-c", `${PRELUDE}\n${recipe}`, name, ...args], {
      cwd: work,
      stdio: ["ignore", "ignore", "inherit"],
    });
    // Another run may have been quicker.
    if (!existsSync(image)) renameSync(join(work, "image"), image);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return image;
}
