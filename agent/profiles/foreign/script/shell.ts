// Finds the v4l2-ctl commands of a shell script, with their arguments. Nothing is run.
import { type AndOr, type Assignment, type Command, type Function as Definition, parse, type SyntaxNode } from "unbash";
import { V4l2Error } from "../../../../protocol/errors.ts";
import { type Entry, skipped } from "../preset.ts";
import { expandText, expandWord, isUnknown, type Lookup, unknown } from "./words.ts";

export interface Call {
  line: number;
  lastLine: number;
  args: string[];
  /** True if the script may or may not reach the command. */
  isConditional: boolean;
}

/** Loops and functions can multiply a short script. */
const MAX_STEPS = 50_000;
const MAX_CHARACTERS = 1 << 22;
const MAX_DEPTH = 64;
const PROGRAM = /(^|\/)v4l2-(ctl|remote)$|^\0\W+(which|command -v) v4l2-ctl\W$/;
const SHELL = /(^|\/)(ba|da|z)?sh$/;
/** These run the command that follows their own options. */
const WRAPPER = /(^|\/)(sudo|doas|env|exec|command|nice|nohup|timeout)$/;
const DECLARATION = /^(export|local|readonly|declare|typeset)$/;
const TEST = /^(!|\[|test |grep |false\b)/;

interface Variable {
  values: string[];
  /** The assignments that the values come from. */
  origins: Iterable<Entry>;
}

interface Context {
  source: string;
  /** The file's line for a position in `source`. */
  lineAt(position: number): number;
  variables: Map<string, Variable>;
  /** Why the script has stopped, once it has met an `exit` or a `return`. */
  flow: { end?: string };
  isConditional: boolean;
  depth: number;
}

const mentionsProgram = ({ pos, end }: SyntaxNode, { source }: Context) =>
  /v4l2-(ctl|remote)/.test(source.slice(pos, end));

export class ScriptWalker {
  readonly calls: Call[] = [];
  /** Assignments and functions are in here until something uses them. */
  readonly leftOut = new Set<Entry>();
  /** The first syntax error. */
  error?: { line: number; message: string };
  #functions = new Map<string, { body: Definition["body"]; entry: Entry; context: Context }>();
  #steps = 0;
  #characters = 0;

  constructor(lines: string[]) {
    const lineOf = new Uint16Array(lines.join("\n").length + 1);
    let start = 0;
    for (const [index, { length }] of lines.entries()) {
      lineOf.fill(index + 1, start, start + length + 1);
      start += length + 1;
    }
    const lineAt = (position: number) => lineOf[position] ?? lines.length;
    this.#read({ source: lines.join("\n"), lineAt, variables: new Map(), flow: {}, isConditional: false, depth: 0 });
  }

  #read(context: Context): void {
    const { commands, errors: [error] = [] } = parse(context.source);
    if (error) this.error ??= { line: context.lineAt(error.pos), message: error.message };
    for (const command of commands) this.#visit(command, context);
  }

  #skip({ pos, end }: SyntaxNode, { source, lineAt }: Context, reason: string): Entry {
    const entry = skipped(lineAt(pos), source.slice(pos, Math.min(end, pos + 200)), reason, lineAt(end - 1));
    this.leftOut.add(entry);
    return entry;
  }

  #visit(node: SyntaxNode, outer: Context): unknown {
    const context = { ...outer, depth: outer.depth + 1 };
    // Branches and subshells copy the variables.
    this.#characters += context.variables.size;
    this.#characters += node.type === "Command" || node.type === "AndOr" ? node.end - node.pos : 0;
    if (++this.#steps > MAX_STEPS || this.#characters > MAX_CHARACTERS || context.depth > MAX_DEPTH)
      throw new V4l2Error("LIMIT", `Line ${context.lineAt(node.pos)} repeats or nests more than an import can follow.`);
    if (context.flow.end) return this.#skip(node, context, `it comes after ${context.flow.end}`);
    switch (node.type) {
      case "Command":
        return this.#command(node, context);
      case "Statement":
      case "Redirected":
        return this.#visit(node.command, context);
      case "BraceGroup":
        return this.#visit(node.body, context);
      case "Subshell":
        return this.#visit(node.body, { ...context, variables: new Map(context.variables), flow: {} });
      case "CompoundList":
      case "Pipeline":
        return node.commands.map((command) => this.#visit(command, context));
      case "AndOr":
        return this.#list(node, context);
      case "If":
        this.#visit(node.clause, context);
        for (const { clause } of node.elif) this.#branches([clause], context);
        return this.#branches([node.then, ...node.elif.map(({ then }) => then), node.else ?? []].flat(), context);
      case "Case":
        return this.#branches(
          node.items.map(({ body }) => body),
          context,
        );
      case "While":
        this.#visit(node.clause, context);
        return this.#branches([node.body], context);
      case "For": {
        const origins = new Set<Entry>();
        const lookup = this.#lookup(context, origins);
        for (const value of node.wordlist?.flatMap((word) => expandWord(word, lookup)) ?? [unknown("$@")]) {
          context.variables.set(node.name.value, { values: [value], origins });
          this.#visit(node.body, context);
        }
        return;
      }
      case "Function": {
        const entry = this.#skip(node, context, "a function that is not called");
        return this.#functions.set(node.name.value, { body: node.body, entry, context });
      }
      default:
        return this.#skip(node, context, "not a v4l2-ctl command");
    }
  }

  /** Commands are taken to succeed, but a test can go either way. */
  #list({ commands, operators }: AndOr, context: Context): void {
    let isTested = false;
    for (const [index, command] of commands.entries()) {
      const isFallback = operators[index - 1] === "||";
      if (isFallback && !isTested && mentionsProgram(command, context))
        this.#skip(command, context, "it runs only if the command before it fails");
      else if (isFallback || isTested) this.#branches([command], context);
      else this.#visit(command, context);
      isTested ||= TEST.test(context.source.slice(command.pos, command.end));
    }
  }

  /** If one branch alone has settings, it is a guard such as "if the camera exists". Among several, none is chosen. */
  #branches(branches: SyntaxNode[], context: Context): void {
    const changed = new Map<string, Variable>();
    const found = branches.map((branch) => {
      const start = this.calls.length;
      const variables = new Map(context.variables);
      this.#visit(branch, { ...context, variables, flow: {}, isConditional: true });
      for (const [name, variable] of variables)
        if (variable !== context.variables.get(name)) changed.set(name, variable);
      return this.calls.splice(start);
    });
    // After a branch, it is not known whether its assignments were made.
    for (const [name, { origins }] of changed) context.variables.set(name, { values: [unknown(`$${name}`)], origins });
    const isChoice = found.filter(({ length }) => length).length > 1;
    const reason = "which branch runs is known only when the script runs";
    for (const call of found.flat()) {
      if (isChoice) this.leftOut.add(skipped(call.line, `v4l2-ctl ${call.args.join(" ")}`, reason, call.lastLine));
      else this.calls.push(call);
    }
  }

  /** @param origins Collects the assignments that are used. */
  #lookup({ variables }: Context, origins: Set<Entry>): Lookup {
    return (name) => {
      const { values, origins: own = [] } = variables.get(name) ?? {};
      for (const entry of own) origins.add(entry);
      this.#characters += origins.size;
      for (const { length } of values ?? []) this.#characters += length + 1;
      if (this.#characters > MAX_CHARACTERS) throw new V4l2Error("LIMIT", "The script's variables grow too long.");
      return values;
    };
  }

  #assign(node: Assignment, context: Context): void {
    const { name, value, append, index } = node;
    const origins = new Set([this.#skip(node, context, "a shell variable that no v4l2-ctl command uses")]);
    const lookup = this.#lookup(context, origins);
    const earlier = (append && lookup(name)) || [];
    const values =
      value.type === "ArrayValue"
        ? [...earlier, ...value.elements.flatMap((word) => expandWord(word, lookup))]
        : [(earlier[0] ?? "") + expandText(value, lookup)];
    context.variables.set(name, { values: index ? [unknown(`$${name}`)] : values, origins });
  }

  #command(node: Command, context: Context): void {
    const assignments = [...node.prefix, ...node.args].filter((each) => each.type === "Assignment");
    if (!node.name || DECLARATION.test(node.name.value)) {
      for (const assignment of assignments) this.#assign(assignment, context);
      if (assignments.length) return;
    }
    const origins = new Set<Entry>();
    const lookup = this.#lookup(context, origins);
    const words = [node.name ?? [], node.args]
      .flat()
      .flatMap((word) => (word.type === "Word" ? expandWord(word, lookup) : word.text));
    const isWrapped = WRAPPER.test(words[0] ?? "") && !/^command -v/i.test(words.join(" "));
    const start = isWrapped ? words.findIndex((word) => PROGRAM.test(word) || SHELL.test(word)) : 0;
    const [name = "", ...args] = words.slice(Math.max(0, start));
    const [line, lastLine] = [context.lineAt(node.pos), context.lineAt(node.end - 1)];
    const defined = this.#functions.get(name);
    const source = name === "eval" ? args.join(" ") : SHELL.test(name) && /^-\w*c$/.test(args[0] ?? "") && args[1];
    if (defined) {
      this.leftOut.delete(defined.entry);
      this.#callFunction(defined.body, args, {
        ...context,
        source: defined.context.source,
        lineAt: defined.context.lineAt,
      });
    } else if (PROGRAM.test(name)) this.calls.push({ line, lastLine, args, isConditional: context.isConditional });
    else if (source) {
      const variables = name === "eval" ? context.variables : new Map(context.variables);
      this.#read({ ...context, source, variables, lineAt: () => line, flow: {} });
    } else {
      this.#otherCommand(node, name, args, context);
      return;
    }
    for (const entry of origins) this.leftOut.delete(entry);
  }

  #callFunction(body: SyntaxNode, args: string[], context: Context): void {
    const { variables } = context;
    const names = ["@", "*", ..."123456789"];
    const outer = names.map((name) => variables.get(name));
    for (const name of names) {
      const values = /\d/.test(name) ? args.slice(Number(name) - 1, Number(name)) : args;
      variables.set(name, { values, origins: [] });
    }
    const flow: Context["flow"] = {};
    this.#visit(body, { ...context, flow });
    if (flow.end === "exit") context.flow.end = flow.end;
    for (const [index, name] of names.entries()) {
      const variable = outer[index];
      if (variable) variables.set(name, variable);
      else variables.delete(name);
    }
  }

  #otherCommand(node: Command, name: string, args: string[], context: Context): void {
    if (name === "exit" || name === "return") context.flow.end = name;
    const changed = name === "shift" ? [..."@*123456789"] : name === "read" || name === "unset" ? args : [];
    for (const each of changed) context.variables.set(each, { values: [unknown(`$${each}`)], origins: [] });
    const reason = isUnknown(name) ? "its program is known only when the script runs" : "not a v4l2-ctl command";
    this.#skip(node, context, reason);
  }
}
