import { CodecError, showValue } from "./errors.ts";

const BIG_ENDIAN = 0x8000_0000;

/** The code for a name such as "MJPG", "Y16" or "Y16 -BE". Short names are padded with spaces. */
export function fourcc(name: string): number {
  if (/^0x[\da-f]{8}$/i.test(name)) return Number(name);
  const [, letters, suffix] = /^([ -~]{1,4}?)(-BE)?$/.exec(name) ?? [];
  if (!letters) throw new CodecError("fourcc", `must be one to four ASCII characters, not ${showValue(name)}`);
  const code = [...letters.padEnd(4)].reduceRight((sum, letter) => sum * 256 + letter.charCodeAt(0), 0);
  return suffix ? code + BIG_ENDIAN : code;
}

/** The name for a code. A code with unprintable bytes is shown in hexadecimal, which `fourcc` also takes. */
export function fourccName(code: number): string {
  const letters = String.fromCharCode(code & 255, (code >> 8) & 255, (code >> 16) & 255, (code >> 24) & 127);
  if (!/^[ -~]{4}$/.test(letters)) return `0x${code.toString(16).padStart(8, "0")}`;
  return code >= BIG_ENDIAN ? `${letters}-BE` : letters;
}
