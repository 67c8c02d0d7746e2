// Chooses a language, and gives text and numbers in it.
import { ENGLISH, type MessageKey, type Messages } from "./messages-en.ts";

export type { MessageKey, Messages };

type Placeholders<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | Placeholders<Rest> : never;
type Values<Key extends MessageKey> = [Placeholders<(typeof ENGLISH)[Key]>] extends [never]
  ? []
  : [Record<Placeholders<(typeof ENGLISH)[Key]>, string | number>];
/** The keys of the messages that need no values. */
export type PlainKey = { [Key in MessageKey]: Values<Key> extends [] ? Key : never }[MessageKey];

const LOADERS = new Map<string, () => Promise<{ default: Messages }>>([
  ["de", () => import("./messages-de.ts")],
  ["es", () => import("./messages-es.ts")],
  ["zh", () => import("./messages-zh.ts")],
]);

/** A translation that could not be loaded is kept as undefined, so that it is not asked for at every render. */
const shipped = new Map<string, Messages | undefined>([["en", ENGLISH]]);
const loading = new Map<string, Promise<unknown>>();
const given = new Map<string, Partial<Messages>>();
/** Called when an embedder has changed messages. */
export const messageListeners = new Set<() => void>();

/** Elements render one at a time, and each selects its own language first. */
let current: { language: string; locale: string; catalogues: (Partial<Messages> | undefined)[] } = {
  language: "en",
  locale: "en",
  catalogues: [],
};

/**
 * Adds a language, or overrides messages in one. What is left out comes from the shipped translation, or from English.
 * @param language A tag such as "fr" or "pt-BR".
 */
export function setMessages(language: string, messages: Partial<Messages>): void {
  const unknown = Object.keys(messages).filter((key) => !Object.hasOwn(ENGLISH, key));
  if (unknown.length) console.warn(`v4l2-remote has no messages with these keys: ${unknown.join(", ")}`);
  const key = language.toLowerCase();
  given.set(key, { ...given.get(key), ...messages });
  for (const listener of messageListeners) listener();
}

function parse(tag: string): Intl.Locale | undefined {
  try {
    return new Intl.Locale(tag.replace("_", "-"));
  } catch {
    return undefined;
  }
}

/** The names under which a tag's messages may be found, best first. The shipped Chinese is not for Traditional. */
function namesOf(locale: Intl.Locale): string[] {
  const { language, script } = locale.maximize();
  const names = [locale.baseName, `${language}-${script}`, script === "Hant" ? "" : language];
  return names.filter(Boolean).map((name) => name.toLowerCase());
}

function bestNames(tags: readonly string[]): string[] {
  const isKnown = (name: string) => given.has(name) || shipped.has(name) || LOADERS.has(name);
  const all = tags.flatMap((tag) => parse(tag) ?? []).map(namesOf);
  return all.find((names) => names.some(isKnown)) ?? ["en"];
}

/** Returns a promise if the translation for these tags has yet to arrive. If it cannot, English is used. */
export function loadLanguage(tags: readonly string[]): Promise<unknown> | undefined {
  const name = bestNames(tags).find((each) => LOADERS.has(each));
  const load = name && !shipped.has(name) && LOADERS.get(name);
  if (!load) return undefined;
  const store = (messages?: Messages) => shipped.set(name, messages);
  if (!loading.has(name))
    loading.set(
      name,
      load().then(
        (module) => store(module.default),
        () => store(),
      ),
    );
  return loading.get(name);
}

/** Selects the language of the messages and numbers that follow, and returns its tag. */
export function selectLanguage(tags: readonly string[]): string {
  const names = bestNames(tags);
  const own = [given, shipped].flatMap((source) => names.flatMap((name) => source.get(name) ?? []));
  current = {
    language: (own.length && names[0]) || "en",
    locale: parse(tags[0] ?? "")?.toString() ?? "en",
    catalogues: [...own, given.get("en")],
  };
  return current.language;
}

export const isEnglish = (): boolean => /^en\b/.test(current.language);

export function t<Key extends MessageKey>(key: Key, ...[values]: Values<Key>): string {
  const text = current.catalogues.find((catalogue) => catalogue?.[key] !== undefined)?.[key] ?? ENGLISH[key];
  return text.replace(/\{(\w+)\}/g, (whole, name: string) => {
    const value = (values as Record<string, string | number> | undefined)?.[name] ?? whole;
    return typeof value === "number" ? numberText(value) : value;
  });
}

const numberFormats = new Map<string, Intl.NumberFormat>();

/** It has no thousands separator, so that a typed comma or point can only mean decimals. */
export function numberText(value: number, mostDecimals = 3, leastDecimals = 0): string {
  const key = `${current.locale} ${mostDecimals} ${leastDecimals}`;
  const digits = { maximumFractionDigits: mostDecimals, minimumFractionDigits: leastDecimals };
  const format =
    numberFormats.get(key) ??
    new Intl.NumberFormat(current.locale, {
      ...digits,
      useGrouping: false,
      numberingSystem: "latn",
    } as Intl.NumberFormatOptions);
  numberFormats.set(key, format);
  return format.format(value || 0);
}

/** A time of day, with the date if that is not today. */
export function timeText(ms: number, timeStyle: "short" | "medium" = "short"): string {
  const isToday = new Date(ms).toDateString() === new Date().toDateString();
  return new Date(ms).toLocaleString(current.locale, { timeStyle, dateStyle: isToday ? undefined : "medium" });
}

/** Such as "15 minutes". */
export function durationText(count: number, unit: "second" | "minute" | "hour" | "day" | "week" | "month"): string {
  return new Intl.NumberFormat(current.language, { style: "unit", unit, unitDisplay: "long" }).format(count);
}

/** Where the locale writes decimals with a comma, a typed comma can mean nothing else. */
export const withDecimalPoint = (typed: string): string =>
  numberText(0.5).includes(",") ? typed.replace(",", ".") : typed;
