// Usage: npm run deb -- [ARCH] [FOLDER]. Nothing is compiled, so any machine builds for any other.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  cpSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import * as agent from "../../agent/flags.ts";
import { USAGE } from "../../client/cli/usage.ts";
import { OPTIONS } from "../../protocol/node/flags/flags.ts";
import { bashCompletion, type Command, changelog, copyright, manPage } from "./documents.ts";
import { installLibraries } from "./libraries.ts";

/** Node's name for each of Debian's architectures. */
const CPUS: Record<string, string> = { amd64: "x64", arm64: "arm64", armhf: "arm" };
const HOME = "usr/lib/v4l2-remote";
const DOCS = "usr/share/doc/v4l2-remote";
const SETTINGS = "etc/default/v4l2-agent";
/** The SHA-256 of each earlier release's unit, which the docs had users copy to /etc. */
const EARLIER_UNITS = ["18c9ae42f124f6b8bfada364ace8d985c39d046607bf22b2994cb36594968c19"];

const COMMANDS: Command[] = [
  { name: "v4l2-agent", summary: "serve V4L2 cameras to browsers and scripts", usage: agent.USAGE, flags: agent.FLAGS },
  { name: "v4l2-remote", summary: "configure a camera on another machine", usage: USAGE, flags: OPTIONS },
];

const { env } = process;
const read = (path: string) => readFileSync(path, "utf8");
const digest = (kind: string, bytes: string | Buffer) => createHash(kind).update(bytes).digest("hex");
const manifest: { version: string; description: string; bin: Record<string, string> } = JSON.parse(
  read("package.json"),
);
const version = env.DEB_VERSION ?? manifest.version.replace("-", "~");
const maintainer = `${env.DEBFULLNAME ?? "v4l2-remote developers"} <${env.DEBEMAIL ?? "v4l2-remote@example.org"}>`;
const date = env.SOURCE_DATE_EPOCH ? new Date(Number(env.SOURCE_DATE_EPOCH) * 1000) : new Date();

function writeFile(root: string, path: string, text: string, mode = 0o644): void {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), path.endsWith(".gz") ? gzipSync(text, { level: 9 }) : text, { mode });
}

const pathsIn = (root: string) => readdirSync(root, { recursive: true, encoding: "utf8" }).sort();

function installFiles(root: string, cpu: string): void {
  cpSync("dist", join(root, HOME, "dist"), {
    recursive: true,
    filter: (path) => !/\.d\.ts$|\.built$|client\/ui$/.test(path),
  });
  writeFile(root, `${DOCS}/copyright`, copyright(installLibraries(join(root, HOME), cpu)));
  writeFile(root, `${DOCS}/changelog.gz`, changelog(version, maintainer, date));
  for (const name of pathsIn("docs"))
    if (name.endsWith(".md")) writeFile(root, `${DOCS}/${name}`, read(`docs/${name}`));
  writeFile(root, `${DOCS}/examples/nats-server.conf`, read("deploy/nats-server.conf"));
  for (const command of COMMANDS) {
    writeFile(root, `usr/share/man/man1/${command.name}.1.gz`, manPage(command, version, date));
    writeFile(root, `usr/share/bash-completion/completions/${command.name}`, bashCompletion(command));
  }
  writeFile(
    root,
    "lib/systemd/system/v4l2-agent.service",
    read("deploy/v4l2-agent.service").replace("/usr/bin/env ", "/usr/bin/"),
  );
  for (const name of ["v4l2-restart.path", "v4l2-restart.service"])
    writeFile(
      root,
      `lib/systemd/system/${name}`,
      read(`deploy/${name}`).replace(/^# After an installation with npm.*\n/m, ""),
    );
  const hooks = readdirSync("deploy/hooks");
  for (const name of hooks) writeFile(root, `${HOME}/hooks/${name}`, read(`deploy/hooks/${name}`));
  writeFile(root, SETTINGS, read("deploy/debian/default"));
  for (const path of ["", ...pathsIn(root)])
    chmodSync(join(root, path), lstatSync(join(root, path)).isDirectory() ? 0o755 : 0o644);
  for (const name of hooks) chmodSync(join(root, HOME, "hooks", name), 0o755);
  // The settings file may later contain a token.
  chmodSync(join(root, SETTINGS), 0o600);
  mkdirSync(join(root, "usr/bin"));
  for (const [name, file] of Object.entries(manifest.bin)) {
    chmodSync(join(root, HOME, file), 0o755);
    symlinkSync(`../lib/v4l2-remote/${file}`, join(root, "usr/bin", name));
  }
}

function describe(root: string, arch: string): void {
  const files = pathsIn(root).filter((path) => lstatSync(join(root, path)).isFile());
  const kilobytes = files.reduce((sum, path) => sum + Math.ceil(lstatSync(join(root, path)).size / 1024), 0);
  const sums = files
    .filter((path) => path !== SETTINGS)
    .map((path) => `${digest("md5", readFileSync(join(root, path)))}  ${path}\n`);
  const substitutions: Record<string, string | number> = {
    VERSION: version,
    ARCH: arch,
    MAINTAINER: maintainer,
    SIZE: kilobytes,
    NPM_UNIT_SUMS: [...EARLIER_UNITS, digest("sha256", read("deploy/v4l2-agent.service"))].join(" "),
  };
  const filled = (name: string) =>
    read(`deploy/debian/${name}`).replace(/@([A-Z_]+)@/g, (_, key) => `${substitutions[key]}`);
  writeFile(root, "DEBIAN/control", filled("control"));
  writeFile(root, "DEBIAN/md5sums", sums.join(""));
  writeFile(root, "DEBIAN/conffiles", `/${SETTINGS}\n`);
  for (const name of ["preinst", "postinst", "prerm", "postrm"]) writeFile(root, `DEBIAN/${name}`, filled(name), 0o755);
}

const [arch = Object.keys(CPUS).find((name) => CPUS[name] === process.arch) ?? process.arch, folder = "."] =
  process.argv.slice(2);
const root = mkdtempSync(join(tmpdir(), "v4l2-remote-deb-"));
try {
  if (!Object.hasOwn(CPUS, arch))
    throw new Error(`There is no package for ${arch}. Give one of ${Object.keys(CPUS).join(", ")}.`);
  process.umask(0o022);
  installFiles(root, CPUS[arch] ?? "");
  describe(root, arch);
  const deb = join(folder, `v4l2-remote_${version}_${arch}.deb`);
  execFileSync("dpkg-deb", ["--root-owner-group", "-Zxz", "--build", root, deb], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  console.log(deb);
} catch (error) {
  const { message, code, path } = error as NodeJS.ErrnoException;
  console.error(
    code === "ENOENT" && path === "dpkg-deb" ? "Building the package needs dpkg-deb, from Debian's dpkg." : message,
  );
  process.exitCode = 1;
} finally {
  rmSync(root, { recursive: true });
}
