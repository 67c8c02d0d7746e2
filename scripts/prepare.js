// Installs and builds whatever is missing or out of date. Plain JavaScript, since it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SOURCES = [
  "codec-as",
  "protocol",
  "agent",
  "client",
  "scripts",
  "package.json",
  "asconfig.json",
  "tsconfig.json",
];
const INSTALLED = "node_modules/.package-lock.json";
const BUILT = "dist/.built";

function modified(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => modified(join(path, name))));
}

function run(command, args, options) {
  // Standard output is left to whatever runs next, such as `npm pack --json`.
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

// npm has just installed when it runs `prepare` for an install.
const isInstalling = process.env.npm_lifecycle_event === "prepare" && modified("node_modules/tsx") > 0;
if (!isInstalling && (modified(INSTALLED) + 5000 < modified("package-lock.json") || !modified("node_modules/tsx"))) {
  run("npm", ["ci", "--ignore-scripts", "--include=dev"], { shell: process.platform === "win32" });
}
if (modified(BUILT) < Math.max(...SOURCES.map(modified))) {
  run(process.execPath, ["--import", "tsx", "scripts/build.ts"]);
  writeFileSync(BUILT, "");
}
