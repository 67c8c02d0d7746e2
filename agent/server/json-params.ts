// Reads a method's parameters from an HTTP request's path, query and body.

import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { Route } from "../../protocol/messages/routes.ts";
import { parseBoolean } from "../../protocol/text/boolean.ts";
import { parseDecimal } from "../../protocol/text/decimal.ts";
import { snakeName, suggestion } from "../../protocol/text/names.ts";
import { readJson } from "../profiles/read-json.ts";

export type Given = Record<string, unknown>;

function parseValue(name: string, text: string): unknown {
  if (name === "seconds") return parseDecimal(name, text);
  if (name === "only") return text.split(",");
  return ["queue", "name", "label"].includes(name) ? text : parseBoolean(name, text);
}

function add(given: Given, name: string, value: unknown): void {
  if (name in given && given[name] !== value) throw new V4l2Error("AMBIGUOUS", `${name} is given twice. Keep one.`);
  given[name] = value;
}

const unknownOption = (typed: string, known: string[]) =>
  invalid(`This route has no option ${quote(typed)}.${suggestion(typed, known)}`);

/** A read ignores unknown parameters, which pages add to avoid caches. In a write, one may be a misspelt dryRun. */
export function addQuery(given: Given, { verb, options = [], fields = [] }: Route, query: URLSearchParams): void {
  const known = [...options, ...fields];
  for (const [typed, text] of query) {
    const name = known.find((option) => option.toLowerCase() === snakeName(typed).replaceAll("_", ""));
    if (name) add(given, name, parseValue(name, text));
    else if (verb !== "GET" && typed !== "token") throw unknownOption(typed, known);
  }
}

/** The body is JSON or `name=value` pairs. Its content type is ignored, since most clients label both as a form. */
export function addBody(given: Given, route: Route, body: Uint8Array): void {
  const text = Buffer.from(body).toString().trim();
  if (/^(\{\s*\})?$/.test(text)) return;
  const { fields } = route;
  if (!fields) throw invalid("This route takes no body. Give its options in the query.");
  if (/^\w+=/.test(text)) return void addQuery(given, route, new URLSearchParams(text));
  const object = readJson(body);
  if (typeof object !== "object" || object === null || Array.isArray(object))
    throw invalid(`The body must be a JSON object with ${fields.map(quote).join(" and ")}.`);
  for (const [name, value] of Object.entries(object)) {
    if (!fields.includes(name)) throw unknownOption(name, fields);
    add(given, name, value);
  }
}
