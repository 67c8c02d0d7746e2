// The protocol's declarations explain their fields in comments, which become the schemas' descriptions.
import { readdirSync, readFileSync } from "node:fs";

const FILES = [
  ...readdirSync("protocol/model").map((name) => `protocol/model/${name}`),
  "protocol/messages/requests.ts",
];

/** Each top-level object literal, as its fields' comments by name. The largest are first. */
const declarations = FILES.flatMap((file) => readFileSync(file, "utf8").match(/^\S.*\{\n( {2}.*\n)+\}/gm) ?? [])
  .map((block) => [...block.matchAll(/^ {2}(?:\/\*\*((?:(?!\*\/)[\s\S])*)\*\/\n {2})?(\w+)[:,]/gm)])
  .map((fields) => new Map(fields.map(([, comment, name]) => [name, comment?.replace(/\s*\n\s*\*?/g, "").trim()])))
  .filter(({ size }) => size > 1)
  .sort((a, b) => b.size - a.size);

/** Finds a field's comment in a declaration whose fields are all among `siblings`. */
export function commentOn(name: string, siblings: string[]): string | undefined {
  return declarations
    .find((fields) => fields.has(name) && [...fields.keys()].every((key = "") => siblings.includes(key)))
    ?.get(name);
}
