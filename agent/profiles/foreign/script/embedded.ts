// Finds the commands in a file that is not all shell: a pasted terminal, udev rules, a systemd unit or a crontab.

export interface Embedded {
  /** The file's lines with only the commands left, so that line numbers stay the same. */
  shell: string[];
  /** The other lines, in their places. */
  rest: string[];
  /** By line: what tells one udev rule's camera, or one cron job's time, from another's. */
  scopes: Map<number, string>;
  /** True if any command had to be taken out of other text. */
  isEmbedded: boolean;
}

export const MENTION = /(^|[\s/"'=(`;&|])v4l2-(ctl|remote)($|[\s"')`])/;
const PROMPT =
  /^(?:(?:\(\S+\) )?(?:[\w.-]+@[\w.-]+[: ][^$#%]{0,200}[$#%]|\[[\w.-]+@[^\]]{1,200}\] ?[$#]|(?:~\S* ?)?\$))(?: |$)/;
const COMMAND = /^((sudo|sleep) (\S+ ){0,4})?\S{0,64}v4l2-(ctl|remote)( |$)|^"?\$\{?\w/;
const ASSIGNMENT = /^(?:export )?([A-Za-z_]\w*)=/;
const UDEV_RUN = /\b(?:RUN(?:\{program\})?|PROGRAM) ?[+:=]?= ?"((?:[^"\\]|\\.)*)"/g;
const UDEV_MATCH = /\b(?:KERNELS?|(?:ATTRS?|ENV)\{[^}]{1,64}\}) ?== ?"([^"]*)"/g;
const SERVICE = /^Exec(?:Start|StartPre|StartPost) ?= ?[-+!]*/;
const CRON = /^(@[a-z]+|(?:[\d*][\d*/,-]* ){3}[\w*/,-]+ [\w*/,-]+) (?:[a-z][\w-]* (?=\S*(?:v4l2-ctl|sleep)))?/;

export const withoutComment = (line: string): string => line.replace(/(^|\s)#.*/, "");

function commandIn(line: string): { command: string; scope?: string } | undefined {
  if (line.startsWith("#")) return undefined;
  const runs = [...line.matchAll(UDEV_RUN)].map(([, command = ""]) => command.replaceAll('\\"', '"'));
  if (runs.length && /^[A-Z]+(\{[^}]*\})? ?[=!]=|^(RUN|PROGRAM)\b/.test(line)) {
    const scope = [...line.matchAll(UDEV_MATCH)].map(([, value]) => value).join(" ");
    return { command: runs.join("; "), scope };
  }
  const [prefix, scope] = PROMPT.exec(line) ?? SERVICE.exec(line) ?? CRON.exec(line) ?? [];
  return prefix === undefined ? undefined : { command: line.slice(prefix.length), scope };
}

/** @param accepts Returns false for text that only starts like a command. */
export function findCommands(lines: string[], accepts: (command: string) => boolean): Embedded {
  const found: Embedded = { shell: lines.map(() => ""), rest: [...lines], scopes: new Map(), isEmbedded: false };
  const variables = new Set([...lines.join("\n").matchAll(/\$\{?(\w+)/g)].map(([, name]) => name));
  for (let first = 0, last = 0; first < lines.length; first = ++last) {
    while (lines[last]?.endsWith("\\") && !lines[last]?.startsWith("#") && last + 1 < lines.length) last++;
    const own = lines.slice(first, last + 1);
    const line = own.join("\n").replaceAll("\\\n", "").trim();
    const embedded = commandIn(line.replace(/^\S+(\s+\S+){0,5}/, (start) => start.replace(/\s+/g, " ")));
    const isCommand = COMMAND.test(line.replace(/\s+/g, " ")) || variables.has(ASSIGNMENT.exec(line)?.[1]);
    if (!(embedded || isCommand) || !accepts(embedded?.command ?? line)) continue;
    found.shell[first] = embedded?.command ?? line;
    found.rest.fill("", first, last + 1);
    found.isEmbedded ||= embedded !== undefined;
    if (embedded?.scope) found.scopes.set(first + 1, embedded.scope);
  }
  return found;
}
