import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";

/** Builds the package from the present build, and returns its path. */
export function buildDeb(arch, folder, version?) {
  mkdirSync(folder, { recursive: true });
  const options = { encoding: "utf8", env: { ...process.env, DEB_VERSION: version } };
  return execFileSync(process.execPath, ["--import", "tsx", "scripts/deb/build.ts", arch, folder], options).trim();
}
