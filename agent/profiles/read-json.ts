// Reads JSON as editors save it: any Unicode encoding, any line ends, comments and trailing commas.
import { createRequire } from "node:module";
import type { Node, ParseError } from "jsonc-parser";
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { decodeText, lineAt } from "./text.ts";

function plainValue(node: Node, text: string): unknown {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => plainValue(child, text));
  if (node.type !== "object") {
    const literal = text.slice(node.offset, node.offset + node.length);
    return node.type === "number" && /^-?\d{16,20}$/.test(literal) && !Number.isSafeInteger(node.value)
      ? BigInt(literal)
      : node.value;
  }
  const entries = new Map<string, unknown>();
  for (const { children: [key, value] = [], offset } of children) {
    if (entries.has(key?.value))
      throw new V4l2Error(
        "AMBIGUOUS",
        `Line ${lineAt(text, offset)} gives ${quote(key?.value)} a second time. Keep one.`,
      );
    entries.set(key?.value, value && plainValue(value, text));
  }
  return Object.fromEntries(entries);
}

export function readJson(bytes: Uint8Array): unknown {
  // Loaded on first use: most agents have no profiles.
  const { parseTree, printParseErrorCode, visit }: typeof import("jsonc-parser") = createRequire(import.meta.url)(
    "jsonc-parser",
  );
  const text = decodeText(bytes);
  let [depth, values] = [0, 0];
  // A profile's size is limited in bytes, which leaves room for half as many values.
  const maxValues = LIMITS.profileBytes / 2;
  const count = () => {
    if (++values > maxValues) throw new V4l2Error("LIMIT", `It has over ${maxValues} values.`);
  };
  const enter = (offset: number) => {
    count();
    if (++depth > LIMITS.nesting)
      throw new V4l2Error("LIMIT", `Line ${lineAt(text, offset)} nests more than ${LIMITS.nesting} levels.`);
  };
  const onError = (error: ParseError["error"], offset: number, length: number) => {
    const problem = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    throw invalid(
      `Line ${lineAt(text, offset)} is not valid JSON: ` +
        `${problem} at ${length ? quote(text.slice(offset, offset + length)) : "the end"}.`,
    );
  };
  const options = { allowTrailingComma: true };
  visit(
    text,
    {
      onError,
      onLiteralValue: count,
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: () => depth--,
      onArrayEnd: () => depth--,
    },
    options,
  );
  return plainValue(parseTree(text, [], options) as Node, text);
}
