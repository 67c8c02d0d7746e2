import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { which } from "./tools.ts";

const NOT_ON_CONDA_FORGE = ["20.11.0"];

/**
 * Installs a release of Node ("24", "18.20.4" or "latest") under a folder, and returns its program. conda-forge's build
 * comes first: npm's is a third party's copy, and conda-forge's links to shared libraries, as Debian's does.
 */
export function installNode(release, folder) {
  const prefix = join(folder, "package");
  if (which("micromamba") && !NOT_ON_CONDA_FORGE.includes(release)) {
    const spec = release === "latest" ? "nodejs" : `nodejs=${release}`;
    execFileSync("micromamba", ["create", "-qy", "-p", prefix, "--override-channels", "-c", "conda-forge", spec]);
  } else {
    const pack = ["pack", "--silent", "--prefer-offline", `node-linux-${process.arch}@${release}`];
    const archive = execFileSync("npm", pack, { cwd: folder, encoding: "utf8" }).trim();
    execFileSync("tar", ["-xf", archive, "package/bin/node"], { cwd: folder });
  }
  return join(prefix, "bin/node");
}
