// The key=value,key=value lists that v4l2-ctl's flags take.

import { invalid, quote, V4l2Error } from "../../errors.ts";
import type { ControlInput } from "../../model/settings.ts";
import { suggestion } from "../../text/names.ts";
import { parseSize } from "../../text/size.ts";

export class Suboptions {
  #values = new Map<string, string>();
  /** The last value of a key wins, as in v4l2-ctl. But a size such as 640x480 must agree with a width and a height. */
  #hasSize = false;

  /** @param bareKey The key for an item that has none, unless the item is a size or is itself a key. */
  constructor(
    private readonly flag: string,
    lists: string[],
    keys: string[],
    bareKey?: string,
  ) {
    for (const item of lists.flatMap((list) => list.split(",")).filter((each) => each.trim())) {
      const [left = "", right] = item.split(/=(.*)/s);
      const key = left.trim().toLowerCase();
      const size = parseSize(right === undefined ? item : key === "size" ? right : "");
      this.#hasSize ||= Boolean(size);
      if (size) for (const [side, length] of Object.entries(size)) this.#set(side, String(length));
      else if (keys.includes(key)) this.#set(key, right ?? "");
      else if (right === undefined && bareKey && !/^\d+$/.test(key)) this.#set(bareKey, item);
      else
        throw invalid(
          `--${flag} does not take ${quote(item.trim())}.${suggestion(key, keys)} It takes ${keys.join(", ")}.`,
        );
    }
  }

  #set(key: string, value: string): void {
    const earlier = this.#values.get(key);
    if (key === "flags" && earlier) this.#values.set(key, `${earlier}|${value}`);
    else if (earlier === undefined || earlier === value || !this.#hasSize || !/^(width|height)$/.test(key))
      this.#values.set(key, value);
    else throw new V4l2Error("AMBIGUOUS", `--${this.flag} gives ${key} twice: ${quote(earlier)} and ${quote(value)}.`);
  }

  text(key: string): string | undefined {
    return this.#values.get(key);
  }

  number(key: string): number | undefined {
    const text = this.#values.get(key)?.trim();
    if (text === undefined) return undefined;
    if (/^(-?\d+|0x[\da-f]+)$/i.test(text)) return Number(text);
    throw invalid(`--${this.flag} takes a whole number for ${key}, not ${quote(text)}.`);
  }

  /** The numbers for those of the keys that the user gave. */
  numbers<Key extends string>(...keys: Key[]): Partial<Record<Key, number>> {
    return Object.fromEntries(
      keys.flatMap((key) => (this.#values.has(key) ? [[key, this.number(key)]] : [])),
    ) as Partial<Record<Key, number>>;
  }

  /** The position of the value among `names`. */
  choice(key: string, names: readonly string[]): number | undefined {
    const text = this.#values.get(key)?.trim().toLowerCase();
    if (text === undefined) return undefined;
    if (text && names.includes(text)) return names.indexOf(text);
    throw invalid(`--${this.flag} takes one of ${names.filter(Boolean).join(", ")} for ${key}, not ${quote(text)}.`);
  }
}

/** Converts only text that is a number's usual spelling, so that "007" stays text for a string control. */
export function numberOrText(text: string): number | string {
  return /^(0|-?[1-9]\d{0,14})$/.test(text.trim()) ? Number(text) : text;
}

/** A comma starts another control only if a name and "=" follow, so that lists and labels can hold commas. */
export function parseControls(lists: string[]): Record<string, ControlInput> {
  const controls = new Map<string, ControlInput>();
  for (const list of lists) {
    let rest = list.trim().replace(/,$/, "");
    while (rest) {
      const [matched, name, quoted, plain = ""] =
        /^([^=]+)=\s*(?:"([^"]*)"\s*(?:,|$)|(.*?)(?:,(?=[^,=]+=)|$))/s.exec(rest) ?? [];
      if (!matched || !name) throw invalid(`--set-ctrl takes NAME=VALUE, not ${quote(rest)}.`);
      const value = quoted ?? numberOrText(plain.trim());
      // As in v4l2-ctl, the last value wins.
      controls.set(name.trim(), value);
      rest = rest.slice(matched.length);
    }
  }
  return Object.fromEntries(controls);
}
