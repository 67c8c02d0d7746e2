import { invalid } from "../../protocol/errors.ts";

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0))
    throw invalid("It is UTF-32, or not text. Save it as UTF-8.");
  // Each format starts with an ASCII character, so a zero beside it shows UTF-16 even without a byte-order mark.
  return first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

/** Invalid bytes become U+FFFD, which does no harm in a comment. */
export const decodeLoosely = (bytes: Uint8Array): string => new TextDecoder(encodingOf(bytes)).decode(bytes);

export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = decodeLoosely(bytes);
    const line = lineAt(text, text.indexOf("\ufffd"));
    throw invalid(`Line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}
