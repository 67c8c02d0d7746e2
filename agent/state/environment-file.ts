// Parses an EnvironmentFile in the same way as systemd.

const PIECE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/gs;

const dropEscapes = (text: string, special: RegExp) =>
  text.replace(special, (_, letter) => (letter === "\n" ? "" : letter));

/** Quotes count only where a value starts with one. */
export function parseEnvironmentFile(text: string): Record<string, string> {
  const assignments = text.matchAll(
    /^[ \t]*(\w+)[ \t]*=[ \t]*(?:'([^']*)'|"((?:[^"\\]|\\.)*)"|((?:[^\\\r\n]|\\.)*))/gms,
  );
  return Object.fromEntries(
    [...assignments].map(([, name, single, double, bare = ""]) => [
      name,
      single ?? (double === undefined ? dropEscapes(bare.trimEnd(), /\\(.)/gs) : dropEscapes(double, /\\(["\\`$\n])/g)),
    ]),
  );
}

/** The arguments that $NAME becomes in ExecStart. */
export function splitWords(text: string): string[] {
  const words = text.match(/(?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"\\])+/gs) ?? [];
  return words.map((word) =>
    word.replace(PIECE, (_, single, double, escaped) => single ?? escaped ?? dropEscapes(double, /\\(.)/gs)),
  );
}
