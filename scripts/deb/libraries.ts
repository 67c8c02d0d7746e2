import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";

export interface Library {
  name: string;
  version: string;
  license: string;
  /** Its licence file, if it has one. */
  text?: string;
}

/** The page's libraries are in its bundle, and msgpackr does as well without its native helper for strings. */
const UNUSED = /^(lit|lit-.*|@lit.*|@types|@?msgpackr-extract|node-gyp-build-optional-packages|detect-libc|\..*)$/;
const IN_THE_PAGE = /^@?lit/;

function describe(folder: string): Library {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return { name, version, license, text: file && readFileSync(join(folder, file), "utf8") };
}

/** Leaves only what Node loads. */
function prune(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    const isWanted = entry.isDirectory()
      ? !/^(musl_.*|vendor|docs?|tests?)$/.test(entry.name)
      : /^package\.json$|\.([cm]?js|node)$/.test(entry.name);
    if (isWanted && entry.isDirectory()) prune(path);
    if (!isWanted || (entry.isDirectory() && readdirSync(path).length === 0)) rmSync(path, { recursive: true });
  }
}

/** Puts the locked dependencies for this processor in `folder`, and returns all whose code is shipped. */
export function installLibraries(folder: string, cpu: string): Library[] {
  for (const file of ["package.json", "package-lock.json"]) copyFileSync(file, join(folder, file));
  const target = [`--cpu=${cpu}`, "--os=linux", "--libc=glibc", `--prefix=${folder}`];
  execFileSync(
    "npm",
    ["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", ...target],
    { cwd: folder, stdio: ["ignore", "ignore", "inherit"] },
  );
  rmSync(join(folder, "package-lock.json"));
  const modules = join(folder, "node_modules");
  if (!existsSync(join(modules, `@koromix/koffi-linux-${cpu}`)))
    throw new Error(`npm has not installed koffi for ${cpu}. It must be npm 10.2 or later.`);
  const libraries = readdirSync(modules).flatMap((name) => {
    const folders = name.startsWith("@")
      ? readdirSync(join(modules, name)).map((inner) => join(modules, name, inner))
      : [join(modules, name)];
    const described = !UNUSED.test(name) || IN_THE_PAGE.test(name) ? folders.map(describe) : [];
    if (UNUSED.test(name)) rmSync(join(modules, name), { recursive: true });
    return described;
  });
  prune(modules);
  return libraries;
}
