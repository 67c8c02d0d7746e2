// The package's documents. Those that list flags are generated from the commands, so they cannot go out of date.
import { readFileSync } from "node:fs";
import type { Library } from "./libraries.ts";

export interface Command {
  name: string;
  summary: string;
  usage: string;
  flags: Record<string, { type: string }>;
}

const roff = (text: string) => text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replace(/^[.']/gm, "\\&$&");

const FILES = {
  "/etc/default/v4l2-agent": "The service's flags and tokens.",
  "/var/lib/v4l2-remote": "The service's token and profiles.",
  "~/.local/state/v4l2-remote": "Those of an agent that a user starts.",
  "/usr/share/doc/v4l2-remote": "The manual.",
};

/** A usage line is a heading, or flags; either may have an explanation after a wide gap. */
function optionLines(line: string): string[] {
  const [term = "", ...more] = line.trim().split(/ {2,}(?![ -])/);
  if (!term) return [];
  const explanation = more.length ? [roff(more.join(" "))] : [];
  if (!line.startsWith(" ")) return [`.SS ${roff(term)}`, ...explanation];
  return [
    ...term.split(/ {2,}/).flatMap((flag, index) => [index ? ".TQ" : ".TP", `\\fB${roff(flag)}\\fR`]),
    ...explanation,
  ];
}

export function manPage({ name, summary, usage }: Command, version: string, date: Date): string {
  const [synopsis = "", , description = "", ...options] = usage.split("\n");
  return [
    `.TH ${name.toUpperCase()} 1 ${date.toISOString().slice(0, 10)} "v4l2-remote ${version}"`,
    ".ad l",
    ".nh",
    ...[".SH NAME", roff(`${name} - ${summary}`)],
    ...[".SH SYNOPSIS", roff(synopsis.replace("Usage: ", ""))],
    ...[".SH DESCRIPTION", roff(description)],
    ...[".SH OPTIONS", ...options.flatMap(optionLines)],
    ...[".SH FILES", ...Object.entries(FILES).flatMap(([path, use]) => [".TP", `.I ${roff(path)}`, roff(use)])],
    ...[".SH SEE ALSO", roff(`${name === "v4l2-agent" ? "v4l2-remote" : "v4l2-agent"}(1), v4l2-ctl(1)`), ""],
  ].join("\n");
}

/** After a flag that takes a value, bash completes file names by itself. */
export function bashCompletion({ name, flags }: Command): string {
  const all = Object.keys(flags).map((flag) => `--${flag}`);
  const valued = all.filter((flag) => flags[flag.slice(2)]?.type === "string");
  const helper = `_${name.replace("-", "_")}`;
  return `${helper}() {
  case $3 in
    -d | --device) mapfile -t COMPREPLY < <(compgen -f -- "\${2:-/dev/video}") ;;
    ${valued.join(" | ")}) COMPREPLY=() ;;
    *) mapfile -t COMPREPLY < <(compgen -W "${all.join(" ")}" -- "$2") ;;
  esac
}
complete -o default -F ${helper} ${name}
`;
}

export function copyright(libraries: Library[]): string {
  const termsOf = ({ name, license, text }: Library) => {
    if (license === "Apache-2.0") return "The licence is in /usr/share/common-licenses/Apache-2.0.";
    // Parts of a library that are packages of their own may lack the file.
    const sibling = libraries.find(
      (other) => other.text && other.license === license && name.includes(other.name.split("-")[0] ?? ""),
    );
    if (text || sibling) return text?.replaceAll("\r", "").trim() ?? `As for ${sibling?.name}.`;
    throw new Error(`${name} has no licence file.`);
  };
  const parts = libraries.map(
    (library) => `== ${library.name} ${library.version} (${library.license})\n\n${termsOf(library)}`,
  );
  const own = readFileSync("LICENSE", "utf8").trim();
  return `${[own, "The package includes these libraries.", ...parts].join("\n\n")}\n`;
}

export function changelog(version: string, maintainer: string, date: Date): string {
  const when = date.toUTCString().replace("GMT", "+0000");
  return `v4l2-remote (${version}) unstable; urgency=medium\n\n  * Version ${version}.\n\n -- ${maintainer}  ${when}\n`;
}
