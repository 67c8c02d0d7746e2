// Finds text for people that is written into the page's source, and so cannot be translated.
import { parseAst } from "vite";

const SPOKEN_ATTRIBUTE =
  /\s(?:aria-(?:label|description|valuetext)|title|placeholder|alt|label)=(?:"([^"]*)"|([^\s>]+))/g;
const TEXT_PROPERTIES = /^(text|label|title|hint|placeholder|textContent)$/;
const TEXT_FUNCTIONS = /^(button|confirm|alert|prompt|messageView|invalid|\w+Field)$/;
const WORD = /\p{L}{2}/u;
/** A capitalised word, or a word with a space beside it. Identifiers have neither. */
const PROSE = /(^|\s)\p{Lu}\p{Ll}+([\s.,:!?…]|$)|(^|\s)\p{L}{2,}[.,:]?\s|\s\p{L}{2,}[.…]?$/u;
/** Stands for an expression in a template. */
const HOLE = /§(\d+)§/g;

const childrenOf = (node) => Object.values(node).flatMap((value) => [value].flat().filter((each) => each?.type));
const joined = ({ quasis }) => quasis.map(({ value, tail }, i) => value.cooked + (tail ? "" : `§${i}§`)).join("");
const nameOf = (node) => node?.name ?? node?.property?.name ?? "";

function textOf(node) {
  if (node.type === "TemplateLiteral") return joined(node).replace(HOLE, "0");
  return node.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

/** The expressions whose value this one may have. */
function outcomes(node) {
  if (node?.type === "ConditionalExpression") return [node.consequent, node.alternate].flatMap(outcomes);
  if (node?.type === "LogicalExpression" || node?.operator === "+") return [node.left, node.right].flatMap(outcomes);
  return node?.type === "TemplateLiteral" ? [node, ...node.expressions.flatMap(outcomes)] : [node ?? []].flat();
}

/** Every string in the source, and those of them that people would read. */
export function stringsIn(source) {
  const [all, literal] = [[], []];
  const [shown, hidden] = [new Set(), new Set()];
  const mark = (set, node) => {
    for (const each of outcomes(node)) set.add(each);
  };

  function readMarkup(template) {
    hidden.add(template);
    for (const each of template.expressions) mark(hidden, each);
    const markup = joined(template);
    const attributes = [...markup.matchAll(SPOKEN_ATTRIBUTE)].map(([, quoted, bare]) => quoted ?? bare);
    for (const text of [...markup.split(/<[^>]*>/), ...attributes]) {
      for (const [, index] of text.matchAll(HOLE)) mark(shown, template.expressions[index]);
      const words = text.replace(HOLE, "").replace(/&\w+;/g, "").trim();
      if (WORD.test(words)) literal.push(words);
    }
  }

  function visit(node) {
    if (/^(Import|ExportAll|TSLiteralType)/.test(node.type) || node.callee?.object?.name === "console") return;
    if (node.type === "TaggedTemplateExpression") {
      if (node.tag.name === "css") return;
      readMarkup(node.quasi);
    }
    if (/^(matches|closest|querySelector(All)?)$/.test(nameOf(node.callee))) hidden.add(node.arguments[0]);
    if (/^[!=]==$/.test(node.operator)) for (const side of [node.left, node.right]) hidden.add(side);
    if (node.type === "SwitchCase") hidden.add(node.test);
    if (node.type === "Property") hidden.add(node.key);
    if (TEXT_PROPERTIES.test(nameOf(node.key))) mark(shown, node.value);
    if (node.operator === "=" && TEXT_PROPERTIES.test(nameOf(node.left))) mark(shown, node.right);
    if (TEXT_FUNCTIONS.test(nameOf(node.callee))) mark(shown, node.arguments[0]);
    const text = textOf(node);
    if (text !== undefined) {
      all.push(text);
      if (shown.has(node) ? WORD.test(text) : !hidden.has(node) && PROSE.test(text)) literal.push(text.trim());
    }
    childrenOf(node).forEach(visit);
  }

  visit(parseAst(source, { lang: "ts" }));
  return { all, literal };
}
