// Matching what people type against what a device lists.
import { quote, V4l2Error } from "../errors.ts";

/** v4l2-ctl's spelling of a label: its runs of letters and digits, in lower case, joined by underscores. */
export function snakeName(label: string): string {
  return (label.toLowerCase().match(/[a-z\d]+/g) ?? []).join("_");
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let line = 0; line < a.length; line++) {
    const next = [line + 1];
    for (let column = 0; column < b.length; column++) {
      const [diagonal = 0, above = 0] = row.slice(column, column + 2);
      next.push(Math.min(diagonal + Number(a[line] !== b[column]), above + 1, (next[column] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** " Did you mean x?", or nothing when no name is near. */
export function suggestion(typed: string, names: string[]): string {
  const wanted = snakeName(typed.slice(0, 64));
  const score = (name: string) =>
    Math.min(editDistance(wanted, snakeName(name)), snakeName(name).includes(wanted) ? 2 : Infinity);
  const [best] = [...names].sort((a, b) => score(a) - score(b));
  return best !== undefined && wanted && score(best) <= Math.max(2, wanted.length / 4) ? ` Did you mean ${best}?` : "";
}

/** An exact name wins. A looser match, first by spelling and then by whole words, counts only when it is unique. */
export function pickByName<Item>(what: string, typed: string, items: Item[], nameOf: (item: Item) => string): Item {
  const exact = items.find((item) => nameOf(item) === typed);
  if (exact !== undefined) return exact;
  const wanted = snakeName(typed);
  const list = (some: Item[]) => some.map((item) => quote(nameOf(item))).join(", ");
  for (const matches of [
    (name: string) => name.trim() === typed.trim(),
    (name: string) => snakeName(name).replaceAll("_", "") === wanted.replaceAll("_", ""),
    (name: string) => `_${snakeName(name)}_`.includes(`_${wanted}_`),
  ]) {
    const found = wanted ? items.filter((item) => matches(nameOf(item))) : [];
    if (found[0] !== undefined && found.length === 1) return found[0];
    if (found.length > 1)
      throw new V4l2Error("AMBIGUOUS", `The ${what} ${quote(typed)} could be ${list(found)}. Give one exactly.`);
  }
  const choices = items.length ? `The choices are ${list(items)}.` : "The device lists none.";
  throw new V4l2Error("NOT_FOUND", `There is no ${what} ${quote(typed)}. ${choices}`);
}
