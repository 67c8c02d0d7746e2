import { invalid, quote } from "../errors.ts";

/** The value of a URL's switch. One that is given with no value is on. */
export function parseBoolean(name: string, text: string): boolean {
  if (/^(|1|true|yes|on)$/i.test(text)) return true;
  if (/^(0|false|no|off)$/i.test(text)) return false;
  throw invalid(`${name} takes true or false, not ${quote(text)}.`);
}
